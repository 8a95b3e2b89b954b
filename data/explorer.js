// The explorer: a game, a line, and whether a ZD strategy can enforce it. zdlib.book.explore shows it.
// It works out its own verdicts, so that it needs no Python; the tests compare them with zdlib's.
(() => {
  const TOLERANCE = 1e-9;
  const ends = (numbers) => [Math.min(...numbers), Math.max(...numbers)];
  const range = (numbers) => ends(numbers).reduceRight((a, b) => a - b) || 1;
  const best = (items, score) => items.reduce((a, b) => (score(b) > score(a) ? b : a));
  // A target is {name, covered: [defender, attacker], uncovered: [defender, attacker]}.
  const payoffs = (targets, player) => targets.flatMap((t) => [t.covered[player], t.uncovered[player]]);
  const under = (target, chance) => target.uncovered.map((u, player) => u + chance * (target.covered[player] - u));

  /** The payoffs of the attacker's favourite among `points`; ties go to the defender. */
  function favourite(points, tie) {
    const most = Math.max(...points.map(([, a]) => a));
    return best(points.filter(([, a]) => a >= most - tie), ([d]) => d);
  }

  /** Try each target as the one to be attacked, at each chance where one of its limits starts to bind. */
  function oneShot(targets) {
    const levels = payoffs(targets, 1);
    const points = targets.flatMap((bait) => {
      const rivals = targets.filter((t) => t !== bait).map((t) => [t.covered[1], t.uncovered[1]]);
      const room = (x) => {
        const level = under(bait, x)[1];
        let [least, most] = [x, x];
        for (const [c, u] of rivals) {
          least += c < u ? Math.max((u - level) / (u - c), 0) : 0;
          most += c > u ? Math.min((level - u) / (c - u), 1) : 1;
        }
        return [1 - least, most - 1, (level - Math.max(...rivals.map((r) => Math.min(...r)))) / range(levels)];
      };
      const kinks = levels.map((level) => (level - bait.uncovered[1]) / (bait.covered[1] - bait.uncovered[1]));
      const tried = [0, 1, ...kinks.filter((x) => x > 0 && x < 1)].sort((a, b) => a - b);
      const rooms = tried.map(room);
      const roots = rooms.slice(1).flatMap((after, n) =>
        rooms[n].flatMap((a, k) => (a * after[k] < 0 ? tried[n] + ((tried[n + 1] - tried[n]) * a) / (a - after[k]) : [])),
      );
      return [...tried, ...roots].filter((x) => Math.min(...room(x)) >= -TOLERANCE).map((x) => under(bait, x));
    });
    return best(points, ([d]) => d);
  }

  /** The long-run average of `rewards` from each state, as the limit of a discounted one. */
  function averages(chain, rewards) {
    const END = 1e-12;
    // Each pivot is a sum of chances of leaving, so that no digits cancel.
    const rows = chain.map((row, s) => [...row, END, END * rewards[s]]);
    const size = rows.length;
    rows.forEach((row, k) => {
      const leaving = row.slice(k + 1, size + 1).reduce((a, b) => a + b);
      for (let n = k + 1; n < row.length; n++) row[n] /= leaving;
      for (const other of rows) if (other !== row) for (let n = k + 1; n < row.length; n++) other[n] += other[k] * row[n];
    });
    return rows.map((row) => row.at(-1));
  }

  /** What the defender gets from its worst start, on the shortest ladder, against a best response. */
  function onLadder(targets, top, bottom, sign) {
    const [low, high] = ends([0, ...targets.map((t) => t.openGap)]);
    const reach = (t) => Math.max(t.openGap < 0 ? 0 : -low, -t.caughtGap) + Math.max(t.openGap > 0 ? 0 : high, t.caughtGap);
    const spread = Math.max(...targets.map(reach));
    // Along the line the attacker wants sign * defender. Of the other targets it needs only the best.
    const others = targets.filter((t) => t !== top && t !== bottom);
    const attacks = [top, bottom, ...(others.length ? [best(others, (t) => sign * t.uncovered[0])] : [])];
    const rounds = [top, bottom].flatMap((guard) =>
      attacks.map((hit) => ({
        hit,
        atTop: guard === top,
        pays: sign * (guard === hit ? hit.covered : hit.uncovered)[0],
        up: Math.min(Math.max((guard === top) + (guard === hit ? hit.caughtGap : hit.openGap) / spread, 0), 1),
      })),
    );
    let most = rounds.map(() => -Infinity);
    for (let reply = 0; reply < attacks.length ** rounds.length; reply++) {
      const chain = rounds.map(({ up }, s) => {
        const hit = attacks[Math.floor(reply / attacks.length ** s) % attacks.length];
        return rounds.map((next) => (next.hit === hit ? (next.atTop ? up : 1 - up) : 0));
      });
      most = averages(chain, rounds.map((round) => round.pays)).map((gain, s) => Math.max(gain, most[s]));
    }
    return Math.min(...most.map((gain) => sign * gain));
  }

  /** Whether attacker = slope * defender + height can be enforced, why, and where play then ends. */
  function verdict(game, slope, height) {
    const near = TOLERANCE * (Math.abs(slope) * range(payoffs(game, 0)) + range(payoffs(game, 1)));
    const gap = ([d, a]) => (Math.abs(a - slope * d - height) > near ? a - slope * d - height : 0);
    const targets = game.map((t, k) => ({ ...t, k, caughtGap: gap(t.covered), openGap: gap(t.uncovered) }));
    const listed = (some, letter) => some.map((t) => label(letter, t.k)).join(" and ");
    if (targets.every((t) => !t.caughtGap && !t.openGap)) {
      const point = favourite(targets.map((t) => under(t, 1 / targets.length)), TOLERANCE * range(payoffs(game, 1)));
      return { point, reason: "Every point is on the line, so any strategy does, such as guarding at random." };
    }
    const rungs = [];
    for (const [sign, side] of [[1, "above"], [-1, "below"]]) {
      const crowd = targets.filter((t) => sign * t.openGap > 0);
      if (crowd.length > 1) return { reason: `${listed(crowd, "U")} lie ${side} it, and at most one hollow end may.` };
    }
    const uncut = targets.filter((t) => t.caughtGap * t.openGap > 0);
    if (uncut.length) return { reason: `It does not pass between ${listed([uncut[0]], "C")} and ${listed([uncut[0]], "U")}.` };
    for (const [sign, side] of [[1, "below"], [-1, "above"]]) {
      const free = targets.filter((t) => !t.openGap && !rungs.includes(t));
      const pull = Math.min(...free.map((t) => sign * t.caughtGap));
      const options = targets.filter((t) => sign * t.openGap > 0);
      if (!options.length) options.push(...free.filter((t) => sign * t.caughtGap <= Math.min(pull + near, 0)));
      if (!options.length) return { reason: `It needs one more target whose filled end is on it or ${side} it.` };
      rungs.push(best(options, (t) => t.covered[0]));
    }
    const defender = onLadder(targets, ...rungs, slope < 0 ? -1 : 1);
    const [top, bottom] = rungs.map((t) => t.k + 1);
    const reason = `Guarding ${top} never gives a point above the line, and guarding ${bottom} never one below it.`;
    return { point: [defender, slope * defender + height], reason };
  }

  const label = (letter, k) => letter + `${k + 1}`.replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[digit]);
  const tidy = (x) => Number(x.toPrecision(12)) + 0;
  const escaped = (words) => words.replace(/[&<>"'$\\]/g, (c) => `&#${c.charCodeAt(0)};`);
  const text = (words, x, y, anchor = "middle") => `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
  const OUTLINES = { reply: "m-6-6h12v12h-12z", sse: "m0-9l9 9-9 9-9-9z" };
  const marker = (kind, [x, y]) =>
    OUTLINES[kind] ? `<path class="${kind}" d="M${x} ${y}${OUTLINES[kind]}"/>` : `<circle class="${kind}" cx="${x}" cy="${y}" r="5"/>`;
  /** The largest of 1, 2 and 5 times a power of ten that is at most `x`. */
  const round = (x) => [5, 2, 1].map((m) => m * 10 ** Math.floor(Math.log10(x))).find((step) => step <= x * 1.001);
  const [LEFT, TOP, SIDE] = [52, 6, 300];
  const COLUMNS = [["covered", 0], ["uncovered", 0], ["covered", 1], ["uncovered", 1]];

  class Explorer extends HTMLElement {
    connectedCallback() {
      if (this.games) return;
      this.games = JSON.parse(this.dataset.games);
      const names = { uncovered: "uncovered", covered: "covered", reply: "best response", sse: "one-shot SSE" };
      const key = Object.entries(names).map(([kind, name]) => `<span><svg viewBox="0 0 18 18">${marker(kind, [9, 9])}</svg> ${name}</span>`);
      const control = (name, field) => `<div class="control"><span>${name}</span>
        <input type="range" aria-label="${name}" data-field="${field}"><input type="number" step="any" aria-label="${name}, typed" data-field="${field}"></div>`;
      this.innerHTML = `<svg viewBox="0 0 360 360" role="img" aria-label="The payoff plane, with the line. The text below gives the verdict.">
          <g class="axes"></g><svg class="moving" x="${LEFT}" y="${TOP}" width="${SIDE}" height="${SIDE}" viewBox="${LEFT} ${TOP} ${SIDE} ${SIDE}"></svg>
          <g class="targets"></g><g class="handles"></g></svg>
        <div class="key" aria-hidden="true">${key.join("")}</div>${control("Intercept", "height")}${control("Slope", "slope")}
        <p role="status"></p>
        <details ${this.hasAttribute("data-open") ? "open" : ""}><summary>Change the game</summary>
          <label>Start from <select>${this.games.map(({ title }, n) => `<option value="${n}">${escaped(title)}</option>`).join("")}</select></label>
          <div class="payoffs"></div>
          <button type="button" data-more="1">Add a target</button> <button type="button" data-more="">Remove the last</button>
        </details>`;
      this.addEventListener("input", ({ target }) => this.edited(target));
      this.addEventListener("click", ({ target }) => "more" in target.dataset && this.resize(target.dataset.more));
      this.addEventListener("keydown", (event) => event.stopPropagation()); // or arrows turn the page
      const picture = this.querySelector("svg");
      picture.addEventListener("pointerdown", (event) => {
        this.held = event.target.dataset.held;
        if (this.held) picture.setPointerCapture(event.pointerId);
      });
      // A finger on a point drags it, and anywhere else scrolls the page.
      picture.addEventListener("touchstart", (event) => this.held && event.preventDefault(), { passive: false });
      picture.addEventListener("pointermove", (event) => this.held && this.drag(event, picture));
      for (const end of ["pointerup", "pointercancel"]) picture.addEventListener(end, () => (this.held = null));
      this.load(0);
    }

    load(n) {
      Object.assign(this, (({ targets, slope, height }) => structuredClone({ targets, slope, height }))(this.games[n]));
      this.refit(true);
    }

    resize(more) {
      if (more) {
        const somewhere = (share) => this.axes.map(({ low, high, fine }, player) => tidy(fine * Math.round((low + (high - low) * (player ? 1 - share : share)) / fine)));
        const shift = 0.05 * this.targets.length;
        this.targets.push({ name: `${this.targets.length + 1}`, covered: somewhere(0.55 + shift), uncovered: somewhere(0.45 - shift) });
      } else this.targets.pop();
      this.refit(true);
    }

    edited(input) {
      if (input.matches("select")) return this.load(input.value);
      if (!(Math.abs(input.valueAsNumber) < 1e100)) {
        this.querySelector("[role=status]").textContent = `${input.ariaLabel}: type a number, below 1e100.`;
        return;
      }
      if (input.dataset.field) this[input.dataset.field] = input.valueAsNumber;
      else this.place(input.dataset.cell, input.valueAsNumber);
      if (input.dataset.field) this.draw(input);
      else this.refit(false, input);
    }

    place(cell, payoff) {
      const [k, column] = cell.split(" ");
      this.targets[k][COLUMNS[column][0]][COLUMNS[column][1]] = payoff;
    }

    drag({ clientX, clientY }, picture) {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(picture.getScreenCTM().inverse());
      const at = [(x - LEFT) / SIDE, 1 - (y - TOP) / SIDE].map((share, player) => {
        const { low, high, fine } = this.axes[player];
        return tidy(fine * Math.round((low + (high - low) * Math.min(Math.max(share, 0), 1)) / fine));
      });
      if (this.held === "line") {
        // With three targets or more, the line must pass exactly through a point, so it snaps to one.
        const heights = this.targets.flatMap((t) => [t.uncovered, t.covered]).map(([d, a]) => a - this.slope * d);
        const free = at[1] - this.slope * at[0];
        this.height = tidy(heights.find((height) => Math.abs(height - free) <= this.axes[1].fine / 2) ?? free);
      } else {
        const [k, kind] = this.held.split(" ");
        this.targets[k][kind] = at;
        this.benchmark = oneShot(this.targets);
      }
      this.draw();
    }

    /** Fit the axes, the sliders and, if asked, the table to the game. */
    refit(isNew, typedIn) {
      this.axes = [0, 1].map((player) => {
        const [numbers, span] = [payoffs(this.targets, player), range(payoffs(this.targets, player))];
        const [[least, most], fine] = [ends(numbers), round(span / 12)];
        return { low: least - span / 5, high: most + span / 5, fine, tick: round(span / 3) };
      });
      const slope = round(this.axes[1].fine / this.axes[0].fine) / 2;
      const corners = payoffs(this.targets, 0).flatMap((d) => [this.axes[1].low, this.axes[1].high].map((a) => a - this.slope * d));
      const limits = { slope: [-6 * slope, 6 * slope, slope], height: [...ends([...corners, this.height]), this.axes[1].fine] };
      for (const slider of this.querySelectorAll("[type=range]")) {
        const [low, high, step] = limits[slider.dataset.field];
        Object.assign(slider, { min: tidy(step * Math.floor(low / step)), max: tidy(step * Math.ceil(high / step)), step });
      }
      if (isNew) {
        const heads = COLUMNS.map(([kind, player]) => `${player ? "attacker" : "defender"}, ${kind}`);
        const rows = this.targets.map(({ name }, k) => {
          const cells = heads.map((head, n) => `<input type="number" step="any" aria-label="Target ${k + 1}, ${head}" data-cell="${k} ${n}">`);
          return `<span>${k + 1}${name === `${k + 1}` ? "" : `. ${escaped(name)}`}</span>${cells.join("")}`;
        });
        this.querySelector(".payoffs").innerHTML = `<span></span>${heads.map((head) => `<span>${head.replace(", ", "<br>")}</span>`).join("")}${rows.join("")}`;
        const [add, remove] = this.querySelectorAll("[data-more]");
        [add.disabled, remove.disabled] = [this.targets.length >= 5, this.targets.length <= 2];
      }
      this.benchmark = oneShot(this.targets);
      this.draw(typedIn);
    }

    draw(typedIn) {
      const [across, up] = this.axes;
      const pixels = ([d, a]) => [LEFT + (SIDE * (d - across.low)) / (across.high - across.low), TOP + (SIDE * (up.high - a)) / (up.high - up.low)];
      const segment = (from, to, kind, more = "") => `<path class="${kind}" ${more} d="M${pixels(from)}L${pixels(to)}"/>`;
      const ticks = ({ low, high, tick }) => Array.from({ length: Math.floor(high / tick) - Math.ceil(low / tick) + 1 }, (_, n) => tidy(tick * (Math.ceil(low / tick) + n)));
      const minus = (x) => `${x}`.replace("-", "−");
      const tickText = (x) => minus(Math.abs(x) >= 1e4 || (x && Math.abs(x) < 1e-2) ? x.toExponential().replace("+", "") : x);
      this.querySelector(".axes").innerHTML = [
        `${text("defender's payoff", LEFT + SIDE / 2, 350)}<g transform="rotate(-90)">${text("attacker's payoff", -TOP - SIDE / 2, 12)}</g>`,
        ...ticks(across).map((d) => segment([d, up.low], [d, up.high], "grid") + text(tickText(d), pixels([d, 0])[0], 325)),
        ...ticks(up).map((a) => segment([across.low, a], [across.high, a], "grid") + text(tickText(a), LEFT - 5, pixels([0, a])[1] + 5, "end")),
      ].join("");

      const { point, reason } = verdict(this.targets, this.slope, this.height);
      const line = [across.low, across.high].map((d) => [d, this.slope * d + this.height]);
      this.querySelector(".moving").innerHTML =
        segment(...line, point ? "enforced" : "refused") + segment(...line, "handle", 'data-held="line"') +
        marker("sse", pixels(this.benchmark)) + (point ? marker("reply", pixels(point)) : "");
      const points = this.targets.flatMap((t, k) => ["uncovered", "covered"].map((kind) => [k, kind, pixels(t[kind])]));
      this.querySelector(".targets").innerHTML =
        this.targets.map((t) => segment(t.uncovered, t.covered, "target")).join("") +
        points.map(([k, kind, [x, y]]) => marker(kind, [x, y]) + text(label(kind[0].toUpperCase(), k), x - 12, y - 10)).join("");
      this.querySelector(".handles").innerHTML = points.map(([k, kind, [x, y]]) => `<circle class="handle" data-held="${k} ${kind}" cx="${x}" cy="${y}" r="15"/>`).join("");

      const figure = (x, player) => {
        const digits = Math.min(Math.max(1 - Math.floor(Math.log10(this.axes[player].fine)), 0), 100);
        return minus(x.toFixed(digits).replace(/^-(?=[0.]+$)/, ""));
      };
      const outcome = point ? ` At the attacker's best response, the defender gets ${figure(point[0], 0)} and the attacker ${figure(point[1], 1)}.` : "";
      this.querySelector("[role=status]").innerHTML =
        `<b>${point ? "Can" : "Cannot"} be enforced.</b> ${reason}${outcome} The one-shot SSE earns ${figure(this.benchmark[0], 0)}.`;
      for (const input of this.querySelectorAll("input")) {
        const [k, column] = input.dataset.cell?.split(" ") ?? [];
        if (input !== typedIn) input.value = k ? this.targets[k][COLUMNS[column][0]][COLUMNS[column][1]] : this[input.dataset.field];
      }
    }
  }

  // Not before the page is read, or a figure would be drawn before its fallback text arrives.
  const define = () => customElements.get("zd-explorer") || customElements.define("zd-explorer", Object.assign(Explorer, { verdict, oneShot }));
  if (document.readyState === "loading") addEventListener("DOMContentLoaded", define);
  else define();
})();
