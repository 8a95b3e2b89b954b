// Sphinx's own search drops digits, and knows only whole pages. This one searches the passages that
// search.py lists, so it finds "Theorem 2", opens at the place, and works from disk.
(() => {
  const NUMBERED = /\b(theorem|lemma|corollary|definition|proposition|algorithm|figure|chapter|appendix|exercise)\s*(\d+(?:\.\d+)?|[a-z](?:\.\d+)?)(?![\p{L}\p{N}])/gu;
  const FORMULA = /(\\[([].*?\\[)\]])/s;
  const EXCERPT = 220;
  const MOST_SHOWN = 50;

  const stemmer = new Stemmer();
  const element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };

  /** A result's name stays in one piece. Other words match by their stems. */
  function termsOf(query) {
    const text = query.toLowerCase().replace(/\b(thm|prop|fig)\b\.?/g, (short) => ({ t: "theorem", p: "proposition", f: "figure" })[short[0]]);
    const names = [...text.matchAll(NUMBERED)].map(([, kind, number]) => `${kind} ${number}`);
    const words = text.replace(NUMBERED, " ").match(/\d+(?:\.\d+)?|[\p{L}\p{N}_]+/gu) ?? [];
    const telling = words.filter((word) => !stopwords.includes(word));
    const stems = (telling.length || names.length ? telling : words).map((word) => {
      const stem = stemmer.stemWord(word);
      return word.startsWith(stem) ? stem : stem.slice(0, -1); // "strategy" becomes "strategi"
    });
    return { names, terms: [...names, ...stems] };
  }

  function scored(passage, names, patterns) {
    const isNamed = names.some((name) => passage.names.includes(name));
    const inTitle = patterns.map((pattern) => passage.title.match(pattern)?.length ?? 0);
    const inText = patterns.map((pattern) => passage.text.match(pattern)?.length ?? 0);
    if (!isNamed && patterns.some((_, n) => !inTitle[n] && !inText[n])) return 0;
    const found = patterns.map((_, n) => (inTitle[n] ? 3 + 20 / passage.title.length : 0) + Math.log1p(inText[n]));
    return 1000 * isNamed + found.reduce((a, b) => a + b);
  }

  /** The text round the first match, never cut inside a formula. */
  function excerpt(text, pattern) {
    const start = Math.max(text.search(pattern) - EXCERPT / 3, 0);
    const shown = [];
    let at = 0;
    text.split(FORMULA).forEach((piece, n) => {
      for (const part of n % 2 ? [piece] : piece.split(/(?<=\s)/)) {
        if (at + part.length > start && at < start + EXCERPT) shown.push([part, n % 2]);
        at += part.length;
      }
    });
    const pieces = shown.map(([part, isFormula]) => (isFormula ? element("span", { className: "math" }, part) : part));
    const paragraph = element("p", { className: "context" }, start ? "… " : "", ...pieces, at > start + EXCERPT ? " …" : "");
    paragraph.normalize();
    return paragraph;
  }

  Search.query = (query) => {
    const { names, terms } = termsOf(query);
    const patterns = terms.map((term) => bookSite.patternFor([term]));
    const hits = terms.length ? PASSAGES.map((passage) => [scored(passage, names, patterns), passage]) : [];
    const found = hits.filter(([score]) => score).sort(([a], [b]) => b - a);
    const marks = new URLSearchParams(terms.map((term) => ["mark", term]));
    for (const [, { page, anchor, title, within, text }] of found.slice(0, MOST_SHOWN)) {
      const link = element("a", { href: `${page}?${marks}${anchor && "#"}${anchor}` }, title);
      const item = element("li", {}, link, within && element("span", {}, ` in ${within}`), excerpt(text, bookSite.patternFor(terms)));
      bookSite.mark(item, terms);
      Search.output.append(item);
    }
    Search.stopPulse();
    Search.title.innerText = "Search results";
    const cut = found.length > MOST_SHOWN ? ` The best ${MOST_SHOWN} are shown.` : "";
    Search.status.innerText = `Search finished, with ${found.length || "no"} ${found.length === 1 ? "passage" : "passages"}.${cut}`;
    window.MathJax?.startup?.promise?.then(() => MathJax.typesetPromise([Search.output]));
  };
})();
