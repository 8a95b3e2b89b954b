// Small repairs to the theme, and marking what a search found.
const bookSite = {
  /** Each term at the start of a word. One that ends in a number must not run on. */
  patternFor: (terms) => {
    const each = terms.map((term) => {
      const isWhole = /\d$| \w$/.test(term);
      return term.replace(/[^\p{L}\p{N}_ ]/gu, "\\.").replaceAll(" ", "\\s+") + (isWhole ? "(?![\\p{L}\\p{N}]|\\.\\d)" : "[\\p{L}\\p{N}]*");
    });
    return new RegExp(`(?<![\\p{L}\\p{N}])(${each.join("|")})`, "giu");
  },

  mark(root, terms) {
    const [pattern, walker, nodes] = [this.patternFor(terms), document.createTreeWalker(root, NodeFilter.SHOW_TEXT), []];
    while (walker.nextNode()) nodes.push(walker.currentNode);
    for (const node of nodes.filter((each) => !each.parentElement.closest(".math, script, style, svg, zd-play, zd-explorer"))) {
      const marked = (textContent) => Object.assign(document.createElement("span"), { textContent, className: "highlighted" });
      const pieces = node.data.split(pattern);
      if (pieces.length > 1) node.replaceWith(...pieces.map((piece, n) => (n % 2 ? marked(piece) : piece)));
    }
  },
};

document.addEventListener("DOMContentLoaded", async () => {
  const terms = new URLSearchParams(location.search).getAll("mark").filter(Boolean);
  if (terms.length) bookSite.mark(document.querySelector("article"), terms);

  const sidebar = document.querySelector(".bd-sidebar-primary");
  const showCurrent = (box) => {
    const current = box?.querySelector("a.current");
    if (current) box.scrollTop += current.getBoundingClientRect().top - box.getBoundingClientRect().top - innerHeight / 2;
  };
  showCurrent(sidebar);
  // On a phone the sidebars move into dialogs.
  for (const drawer of document.querySelectorAll("dialog[id$=sidebar-modal]")) {
    new MutationObserver(() => drawer.open && showCurrent(drawer)).observe(drawer, { attributeFilter: ["open"] });
    drawer.addEventListener("click", ({ target }) => target.closest("a[href^='#']") && drawer.close());
  }

  // A notebook's first cell fetches zdlib from the site, which may be served from any address.
  document.querySelector("a.btn-download-source-button[href$='.ipynb']")?.addEventListener("click", async (event) => {
    if (!location.protocol.startsWith("http")) return;
    event.preventDefault();
    const address = event.currentTarget.href;
    const text = await (await fetch(address)).text();
    const moved = text.replaceAll(JSON.parse(text).metadata.site, new URL("..", address).href);
    const href = URL.createObjectURL(new Blob([moved], { type: "application/x-ipynb+json" }));
    Object.assign(document.createElement("a"), { href, download: address.split("/").pop() }).click();
  });

  // Typesetting moves the text, so a search's hit is sought once that is done.
  await window.MathJax?.startup?.promise;
  const passage = terms.length && location.hash && document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const first = passage && passage.querySelector(".highlighted");
  if (first) first.scrollIntoView({ block: "center", behavior: "instant" });
});

// Paper is white, whatever the screen's theme.
{
  const root = document.documentElement.dataset;
  let onScreen = null;
  const printing = (isOn) => {
    if (isOn) [onScreen, root.theme] = [onScreen ?? root.theme, "light"];
    else if (onScreen) [root.theme, onScreen] = [onScreen, null];
  };
  addEventListener("beforeprint", () => printing(true));
  addEventListener("afterprint", () => printing(false));
  matchMedia("print").addEventListener("change", ({ matches }) => printing(matches));
}
