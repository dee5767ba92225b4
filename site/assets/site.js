window.reddCases = ["No 1980","No 1990","No 1991","Younger","Older","Late passage"];
window.reddFigureStyle = "/* Figures in the light theme. Each saved SVG file carries a copy of these rules. */ .chart { font: 12px Arial, \"Liberation Sans\", Helvetica, sans-serif; color: #22262b; fill: currentColor; stroke-linejoin: round; } .chart .title { font-weight: bold; } .chart .label { font-size: 13px; } .chart .ticks, .chart .note { color: #4b535c; fill: currentColor; } .chart .note { font-size: 11.5px; } .chart .note, .chart .name { stroke: #fff; stroke-width: 3px; paint-order: stroke; } .chart.narrow { display: none; } .chart .grid { fill: none; stroke: #e6e8eb; } .chart .axis { fill: none; stroke: #7c858f; } .chart .rule { fill: none; stroke: #6a737d; stroke-dasharray: 4 3; } .chart .points { fill: currentColor; fill-opacity: 0.85; } .chart .points.crowd { opacity: 0.45; } .chart .line { fill: none; stroke: currentColor; stroke-width: 1.8; } .chart .band { fill: currentColor; fill-opacity: 0.15; } .chart .whiskers { fill: none; stroke: currentColor; stroke-width: 1.2; } .chart .bars { fill: currentColor; fill-opacity: 0.8; stroke: currentColor; } .chart .boxes { fill: currentColor; fill-opacity: 0.2; stroke: currentColor; stroke-width: 1.2; } .chart .median { stroke-width: 2.6; } .chart .cells { fill: currentColor; } .chart .node { fill: currentColor; fill-opacity: 0.12; stroke: currentColor; stroke-width: 1.4; } .chart .arrow { fill: none; stroke: currentColor; stroke-width: 1.3; } .chart .birth { stroke-dasharray: 5 3; } .chart .head { fill: currentColor; stroke: none; } /* Okabe and Ito's colours. Dashes, symbols and depth of fill repeat what colour says. */ .chart .s0 { color: #0072b2; } .chart .s1 { color: #d55e00; } .chart .s2 { color: #009e73; } .chart .s3 { color: #b8579a; } .chart .s4 { color: #c28400; } .chart .s5 { color: #3a9bd4; } .chart .s6 { color: #30343a; } .chart .s7 { color: #808890; } .chart .line.s1 { stroke-dasharray: 7 3; } .chart .line.s2 { stroke-dasharray: 2 2.5; } .chart .line.s3 { stroke-dasharray: 8 3 2 3; } .chart .line.s4 { stroke-dasharray: 13 4; } .chart .line.s5 { stroke-dasharray: 4 4; } .chart .line.s6 { stroke-width: 1; } .chart .line.s7 { stroke-dasharray: 8 2 2 2 2 2; } .chart .fine .line { stroke-width: 0.7; stroke-dasharray: none; } .chart .bars.s1, .chart .bars.s5 { fill-opacity: 0.3; } .chart .bars.s2, .chart .bars.s7 { fill-opacity: 0.6; } .chart .bars.s3, .chart .bars.s6 { fill-opacity: 0.08; } .chart .boxes.s1, .chart .boxes.s3 { fill-opacity: 0.55; } .chart .boxes.s2 { fill-opacity: 0; } .chart .points.s4, .chart .points.s5, .chart .points.s6, .chart .points.s7 { fill-opacity: 0.1; stroke: currentColor; stroke-width: 1.2; }";
// What the pages can do beyond being read: themes, search, provenance, previews, sorting and cases.
// It makes no request beyond the site, and works from file://.
// @ts-check
(() => {
  "use strict";

  /** @typedef {[href: string, title: string, page: string, text: string]} SearchEntry */
  /** @typedef {{kind: string, at: string, name: string, href: string, files: string[], options: ?string}} Directive */
  /** @typedef {{directives: Record<string, Directive>, files: Record<string, {sha256: string, href: string}>}} Provenance */

  const root = document.documentElement;
  /** Tables with more rows than this can be sorted. */
  const SORTABLE_ROWS = 10;
  const MOST_RESULTS = 20;

  /**
   * @param {string} tag
   * @param {Record<string, string>} attributes
   * @param {...(Node|string)} children Strings go in as text, never as HTML.
   */
  function make(tag, attributes, ...children) {
    const element = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.append(...children);
    return element;
  }

  /** In the report's language, whose words the build puts before this script. @param {string} english @param {...number} numbers */
  const say = (english, ...numbers) => String(Reflect.get(window, "reddWords")?.[english] ?? english)
    .replace("{number}", String(numbers[0])).replace("{number2}", String(numbers[1]));

  /** @param {string} selector @param {ParentNode} within @returns {HTMLElement[]} */
  const all = (selector, within = document) => Array.from(within.querySelectorAll(selector));

  /** @type {Map<string, Promise<unknown>>} */
  const requested = new Map();

  /** Loads a script that sets a variable, once. @param {string} variable @param {string} path @returns {Promise<any>} */
  function load(variable, path) {
    if (!requested.has(variable) && !(variable in window)) {
      requested.set(variable, new Promise((done) => {
        document.head.append(Object.assign(make("script", { src: path }), { onload: done, onerror: done }));
      }));
    }
    return Promise.resolve(requested.get(variable)).then(() => Reflect.get(window, variable));
  }

  /** An address on this page, if its target is here too. @param {string} href */
  function nearest(href) {
    const anchor = href.split("#")[1];
    return anchor && document.getElementById(anchor) ? `#${anchor}` : href;
  }

  // Theme. This part runs before the page is painted.

  /** Storage can be forbidden. @param {(storage: Storage) => any} use */
  function stored(use) {
    try { return use(localStorage); } catch { return null; }
  }

  root.classList.add("scripted");
  const savedTheme = stored((storage) => storage.getItem("redd-theme"));
  if (savedTheme) root.dataset.theme = savedTheme;

  function themeButton() {
    const button = make("button", { type: "button", class: "theme", "aria-label": say("Switch between light and dark"), title: say("Light or dark") }, "◐");
    button.onclick = () => {
      const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
      const theme = (root.dataset.theme = isDark ? "light" : "dark");
      stored((storage) => storage.setItem("redd-theme", theme));
    };
    return button;
  }

  // Search

  /** Lower case and without accents, one unit for each of the original's. @param {string} text */
  const folded = (text) => text.replace(/[^ -@[-~]/g, (c) => c.normalize("NFKD")[0].toLowerCase()[0].replace("−", "-").replace("’", "'"));

  const GREEK = { alpha: "α", beta: "β", gamma: "γ", delta: "δ", epsilon: "ε", lambda: "λ", mu: "μ", sigma: "σ", tau: "τ", chi: "χ" };

  /** Each word of a query, with the other ways of writing it. @param {string} query */
  const spellings = (query) => folded(query.normalize("NFC")).split(/\s+/).filter(Boolean)
    .map((word) => Object.entries(GREEK).find((pair) => pair.includes(word)) ?? [word]);

  /** @param {SearchEntry[]} entries @param {string} query @returns {HTMLElement[]} */
  function search(entries, query) {
    const words = spellings(query);
    const found = entries.flatMap((entry) => {
      const [title, text] = [folded(entry[1]), folded(entry[3])];
      const scores = words.map((forms) => forms.reduce((sum, form) => sum + 8 * Number(title.includes(form)) + Math.min(5, text.split(form).length - 1), 0));
      if (scores.includes(0)) return [];
      const phrase = folded(query.trim());
      const bonus = 20 * Number(title === phrase) + 6 * Number(text.includes(phrase));
      return [{ entry, text, score: scores.reduce((a, b) => a + b, bonus) }];
    }).sort((a, b) => b.score - a.score);
    const links = found.slice(0, MOST_RESULTS).map(({ entry: [href, title, page, original], text }) => {
      const form = words.flat().find((form) => text.includes(form)) ?? "";
      const [start, end] = [text.indexOf(form), text.indexOf(form) + form.length];
      const before = start > 45 ? original.slice(start - 45, start).replace(/^\S*/, "…") : original.slice(0, start);
      const after = original.length > end + 70 ? original.slice(end, end + 70).replace(/\s\S*$/, " …") : original.slice(end);
      const snippet = make("span", {}, before, make("mark", {}, original.slice(start, end)), after);
      return make("a", { href: nearest(href) }, title, make("small", {}, page === title ? "" : page), snippet);
    });
    const count = found.length > links.length ? say("The best {number} of {number2} matches", links.length, found.length)
      : say(["No matches", "1 match"][found.length] ?? "{number} matches", found.length);
    return [make("p", { role: "status" }, count), ...links];
  }

  function setUpSidebar() {
    const sidebar = document.getElementById("sidebar");
    const controls = sidebar?.querySelector(".controls");
    if (!sidebar || !controls) return;
    const box = /** @type {HTMLInputElement} */ (make("input", { id: "search", type: "search", placeholder: say("Search"), "aria-label": say("Search the report") }));
    const results = make("div", { id: "search-results" });
    const menu = make("button", { type: "button", class: "menu", "aria-expanded": "false" }, say("Contents"));
    menu.onclick = () => menu.setAttribute("aria-expanded", String(sidebar.classList.toggle("open")));
    box.oninput = async () => {
      const entries = (await load("reddSearch", "assets/search-index.js")) ?? [];
      results.replaceChildren(...(box.value.trim() ? search(entries, box.value) : []));
    };
    box.onkeydown = (event) => { if (event.key === "Enter") results.querySelector("a")?.click(); };
    controls.append(menu, box, themeButton());
    controls.after(results);
    document.addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
      event.preventDefault();
      box.focus();
    });
  }

  // One popover serves provenance and previews.

  /** @type {?{popover: HTMLElement, owner: HTMLElement}} */
  let shown = null;

  function hide() {
    shown?.popover.remove();
    shown = null;
  }

  /** @param {HTMLElement} owner @param {Node} content @param {string} label */
  function show(owner, content, label) {
    hide();
    const popover = make("div", { id: "popover", role: "dialog", tabindex: "-1", "aria-label": label }, content);
    document.body.append(popover);
    const [near, own] = [owner.getBoundingClientRect(), popover.getBoundingClientRect()];
    const above = near.bottom + own.height + 12 > innerHeight && near.top > own.height + 12;
    popover.style.left = `${Math.max(8, Math.min(near.left, root.clientWidth - own.width - 8)) + scrollX}px`;
    popover.style.top = `${(above ? near.top - own.height - 6 : near.bottom + 6) + scrollY}px`;
    shown = { popover, owner };
    return popover;
  }

  // Provenance

  /** Says where an inline value, a claim or a table cell came from. @param {HTMLElement} element */
  async function explain(element) {
    /** @type {Provenance} */
    const known = (await load("reddProvenance", "assets/provenance.js")) ?? { directives: {}, files: {} };
    const { expression, at, caveats, value = element.textContent ?? "" } = element.dataset;
    const ids = (element.dataset.from ?? element.closest("figure")?.dataset.from ?? "").split(" ");
    const directives = ids.filter((id) => Object.hasOwn(known.directives, id)).map((id) => ({ id, ...known.directives[id] }));
    const list = make("dl", { class: "facts" });
    /** @param {string} name @param {...(Node|string)} parts */
    const add = (name, ...parts) => list.append(make("dt", {}, say(name)), make("dd", {}, ...parts));
    add(element.matches(".tick, .refuted") ? "Checked" : "Value", value);
    const range = element.dataset.piece && (await load("reddRanges", "assets/ranges.js"))?.[element.dataset.piece];
    if (range) add("In other cases", range);
    if (expression) add("Expression", make("code", {}, expression));
    if (at) add("Written at", make("code", {}, at));
    if (caveats) add("Inputs", caveats);
    for (const { id, kind, at, name, href, options } of directives) {
      add("From", make("code", {}, `${kind} ${id}`), `${say("at")} `, make("code", {}, at), make("a", { href: nearest(href) }, name), options ? make("pre", {}, options) : "");
    }
    for (const path of new Set(directives.flatMap((directive) => directive.files))) {
      add("Data", make("a", { href: nearest(known.files[path].href) }, path), "\n", make("span", { class: "hash" }, `SHA-256 ${known.files[path].sha256}`));
    }
    show(element, list, say("Where this comes from")).focus({ preventScroll: true });
  }

  const TRACEABLE = "[data-expression], figure[data-from] td.n";

  /** Arrow keys move among a table's numbers, so that a table is one stop for the Tab key. @param {HTMLElement} cell @param {string} key */
  function moveFrom(cell, key) {
    const rows = all("tr", cell.closest("table") ?? cell).map((row) => all("td.n", row)).filter((cells) => cells.length);
    const row = rows.findIndex((cells) => cells.includes(cell));
    const [down, across] = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[key] ?? [0, 0];
    const next = rows[row + down]?.[rows[row].indexOf(cell) + across];
    if (!next) return;
    cell.removeAttribute("tabindex");
    next.tabIndex = 0;
    next.focus();
  }

  function markTraceable() {
    for (const element of all("[data-expression]")) {
      Object.assign(element, { tabIndex: 0, role: "button", ariaHasPopup: "dialog" });
      if (element.matches(".tick")) element.ariaLabel = say("How this statement is checked");
    }
    for (const figure of all("figure[data-from]:not(:has(td[tabindex]))")) figure.querySelector("td.n")?.setAttribute("tabindex", "0");
  }

  function setUpProvenance() {
    document.addEventListener("click", (event) => {
      const target = /** @type {HTMLElement} */ (event.target);
      if (target.closest("#popover") && !target.closest("a")) return;
      const element = /** @type {?HTMLElement} */ (target.closest(TRACEABLE));
      const wasOpen = shown?.owner === element;
      hide();
      if (element && !wasOpen) explain(element);
      // A finger cannot hover, so a tap on a mark shows its value.
      const mark = /** @type {?HTMLElement} */ (target.closest(".chart g:has(> title)"));
      if (mark?.isConnected) show(mark, make("p", {}, mark.querySelector("title")?.textContent ?? ""), say("Value"));
    });
    document.addEventListener("keydown", (event) => {
      const target = /** @type {HTMLElement} */ (event.target);
      const last = shown && (all("a", shown.popover).pop() ?? shown.popover);
      const leaves = event.key === "Tab" && target === (event.shiftKey ? shown?.popover : last);
      if (shown && (event.key === "Escape" || leaves)) {
        if (shown.popover.contains(target)) shown.owner.focus({ preventScroll: true });
        hide();
      } else if (target.matches(TRACEABLE) && ["Enter", " "].includes(event.key)) {
        event.preventDefault();
        explain(target);
      } else if (target.matches("td.n") && event.key.startsWith("Arrow")) {
        event.preventDefault();
        moveFrom(target, event.key);
      }
    });
  }

  // Previews of cross-references, citations and footnotes

  /** A copy of what a link leads to if that is on this page, and otherwise its words. @param {string} href */
  async function preview(href) {
    const target = document.getElementById(href.split("#")[1]);
    if (target?.matches("figure, .equation, li")) {
      const copy = /** @type {HTMLElement} */ (target.cloneNode(true));
      all(".under, [role=doc-backlink], tbody tr:nth-child(n + 9)", copy).forEach((part) => part.remove());
      [copy, ...all("[id], [tabindex]", copy)].forEach((part) => ["id", "tabindex", "data-from"].forEach((name) => part.removeAttribute(name)));
      return target.matches("li") ? make("div", {}, ...copy.childNodes) : copy;
    }
    /** @type {SearchEntry[]} */
    const entries = (await load("reddSearch", "assets/search-index.js")) ?? [];
    const entry = entries.find((entry) => nearest(entry[0]) === nearest(href));
    if (!entry) return null;
    const text = entry[3].split("\n")[0];
    return make("p", {}, make("strong", {}, entry[1]), make("br", {}), text.length > 320 ? text.slice(0, 320).replace(/\s\S*$/, " …") : text);
  }

  function setUpPreviews() {
    let timer = 0;
    for (const link of all("a.preview")) {
      const isWanted = () => link.matches(":hover, :focus") || (shown?.owner === link && shown.popover.matches(":hover"));
      const leave = () => setTimeout(() => { if (shown?.owner === link && !isWanted()) hide(); }, 250);
      const enter = () => {
        clearTimeout(timer);
        timer = setTimeout(async () => {
          const content = await preview(link.getAttribute("href") ?? "");
          if (content && isWanted()) show(link, content, say("Preview")).onmouseleave = leave;
        }, 250);
      };
      Object.assign(link, { onmouseenter: enter, onfocus: enter, onmouseleave: leave, onblur: leave });
    }
  }

  // Figures

  /** Saves a figure at three times its size, in the light theme. @param {Element} chart @param {string} name */
  async function savePng(chart, name) {
    const copy = /** @type {Element} */ (chart.cloneNode(true));
    copy.prepend(Object.assign(document.createElementNS(chart.namespaceURI, "style"), { textContent: Reflect.get(window, "reddFigureStyle") }));
    copy.setAttribute("style", "background: #fff");
    const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}` });
    await image.decode();
    const canvas = Object.assign(document.createElement("canvas"), { width: 3 * image.width, height: 3 * image.height });
    canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
    make("a", { href: canvas.toDataURL("image/png"), download: `${name}.png` }).click();
  }

  /** The browser makes the PNG, unless the build has. */
  function offerPngs() {
    for (const figure of all("figure.drawing:not(:has(a[href$='.png'], a.png))")) {
      const link = make("a", { href: `#${figure.id}`, class: "png" }, "PNG");
      link.onclick = (event) => {
        event.preventDefault();
        savePng(all(".chart", figure)[0], figure.id);
      };
      figure.querySelector(".source")?.before(link);
    }
  }

  // Tables

  /** @param {HTMLTableElement} table */
  function makeSortable(table) {
    const original = Array.from(table.tBodies[0].rows);
    const headings = all("thead tr:last-child th", table);
    headings.forEach((heading, column) => {
      if (!heading.textContent || heading.querySelector("a, [data-expression]")) return;
      const button = make("button", { type: "button", title: say("Sort by this column") }, ...heading.childNodes);
      heading.append(button);
      button.onclick = () => {
        // Ascending, descending, and then as it was.
        const order = heading.ariaSort === "ascending" ? "descending" : heading.ariaSort ? null : "ascending";
        headings.forEach((other) => (other.ariaSort = other === heading ? order : null));
        const keyed = original.map((row) => {
          const text = row.cells[column].textContent ?? "";
          return { row, text, number: parseFloat(row.cells[column].dataset.value ?? text.replace("−", "-").replaceAll(",", "")) };
        });
        const sign = order === "descending" ? -1 : 1;
        if (order) {
          keyed.sort((a, b) => Number(isNaN(a.number)) - Number(isNaN(b.number)) || sign * (a.number - b.number || a.text.localeCompare(b.text, undefined, { numeric: true })));
        }
        table.tBodies[0].append(...keyed.map(({ row }) => row));
        table.classList.toggle("sorted", order !== null);
      };
    });
  }

  /** A region that scrolls must be reachable from the keyboard. */
  function markScrollers() {
    for (const region of all(".scroll, pre")) {
      if (region.scrollWidth > region.clientWidth) region.tabIndex = 0;
      else region.removeAttribute("tabindex");
    }
  }

  function followSections() {
    const links = all(".on-page a");
    const update = () => {
      const passed = links.filter((link) => (document.getElementById(link.getAttribute("href")?.slice(1) ?? "")?.getBoundingClientRect().top ?? Infinity) < 120);
      links.forEach((link) => (link.ariaCurrent = link === passed.at(-1) ? "location" : null));
    };
    addEventListener("scroll", update, { passive: true });
  }

  /** Readies whatever is on the page. It may be called again when parts have been replaced. */
  function prepare() {
    markTraceable();
    setUpPreviews();
    offerPngs();
    for (const table of document.querySelectorAll("table")) {
      if (table.tBodies[0]?.rows.length > SORTABLE_ROWS && !table.querySelector("th button")) makeSortable(table);
    }
    markScrollers();
  }

  // Cases

  /** Each part that a case can replace lies between two comments. */
  function findPieces() {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_COMMENT);
    /** @type {{key: string, start: Node, end: Node, own: ?Node}[]} */
    const pieces = [];
    for (let start = null; walker.nextNode(); start = walker.currentNode.nodeValue?.match(/^[0-9a-f]{10}$/) ? walker.currentNode : start) {
      if (start && walker.currentNode.nodeValue === `/${start.nodeValue}`) pieces.push({ key: start.nodeValue ?? "", start, end: walker.currentNode, own: null });
    }
    return pieces;
  }

  /** @param {ReturnType<typeof findPieces>} pieces @param {Record<string, string>} changes */
  function replacePieces(pieces, changes) {
    for (const piece of pieces.filter(({ key, own }) => own || key in changes)) {
      const range = document.createRange();
      range.setStartAfter(piece.start);
      range.setEndBefore(piece.end);
      const removed = range.extractContents();
      piece.own ??= removed;
      if (piece.key in changes) {
        const { content } = Object.assign(document.createElement("template"), { innerHTML: changes[piece.key] });
        for (const link of all("a[href]", content)) link.setAttribute("href", nearest(link.getAttribute("href") ?? ""));
        for (const part of Array.from(content.children)) part.classList.add("in-case");
        range.insertNode(content);
      } else {
        range.insertNode(piece.own);
        piece.own = null;
      }
    }
  }

  function setUpCases() {
    /** @type {string[]} */
    const names = Reflect.get(window, "reddCases") ?? [];
    if (!names.length) return;
    const pieces = findPieces();
    const options = [say("As reported"), ...names].map((name) => make("option", {}, name));
    const menu = /** @type {HTMLSelectElement} */ (make("select", { id: "case" }, ...options));
    const banner = make("div", { id: "case-banner", role: "status" });
    const back = make("button", { type: "button" }, say("Back to the report"));
    const chooser = make("p", { class: "cases" }, make("label", { for: "case" }, say("Case")), menu);
    const main = document.querySelector("main") ?? document.body;
    main.prepend(banner);
    (document.querySelector("#sidebar .controls") ?? banner).after(chooser);
    /** The same address, in the case that is chosen. @param {string} href */
    const inCase = (href) => {
      const address = new URL(href);
      if (menu.selectedIndex) address.searchParams.set("case", names[menu.selectedIndex - 1]);
      else address.searchParams.delete("case");
      return address.href;
    };
    const apply = async () => {
      const chosen = menu.selectedIndex;
      const changes = chosen ? await load(`reddCase${chosen}`, `assets/case-${chosen}.js`) : {};
      if (chosen !== menu.selectedIndex) return;
      hide();
      replacePieces(pieces, changes ?? {});
      prepare();
      const words = changes ? say("You are reading another case than the report’s own:") : say("This case could not be loaded:");
      banner.replaceChildren(...(chosen ? [make("p", { class: "banner" }, `${words} `, make("strong", {}, names[chosen - 1]), " ", back)] : []));
      history.replaceState(null, "", inCase(location.href));
    };
    menu.onchange = apply;
    back.onclick = () => {
      menu.selectedIndex = 0;
      menu.focus();
      apply();
    };
    // Links to the other pages keep the case, however they are followed.
    for (const type of ["click", "pointerdown"]) {
      document.addEventListener(type, (event) => {
        const link = /** @type {?HTMLAnchorElement} */ (/** @type {Element} */ (event.target).closest("a[href]:not([download])"));
        if (link?.getAttribute("href")?.match(/^[^:/#]*\.html/)) link.setAttribute("href", inCase(link.href).split("/").pop() ?? "");
      }, true);
    }
    menu.selectedIndex = 1 + names.indexOf(new URLSearchParams(location.search).get("case") ?? "");
    if (menu.selectedIndex) apply();
  }

  document.addEventListener("DOMContentLoaded", () => {
    setUpSidebar();
    setUpProvenance();
    followSections();
    prepare();
    setUpCases();
    document.fonts.ready.then(markScrollers);
    addEventListener("resize", markScrollers);
  });
})();
