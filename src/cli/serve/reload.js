// Reloads the page where it is when the report is rebuilt, and shows errors over it when it is not.
// @ts-check
(async () => {
  let version = document.currentScript?.dataset.version;
  const place = `redd-scroll:${location.pathname}`;
  const saved = sessionStorage.getItem(place);
  sessionStorage.removeItem(place);
  if (saved) scrollTo(0, Number(saved));

  /** @param {string} errors */
  function showErrors(errors) {
    const overlay = document.getElementById("redd-errors") ?? document.body.appendChild(document.createElement("pre"));
    Object.assign(overlay, { id: "redd-errors", role: "alert", textContent: errors });
    overlay.style.cssText = "position:fixed;z-index:99;inset:auto 0 0;max-height:65vh;overflow:auto;margin:0;padding:1.2rem;" +
      "background:#2b1412;color:#ffe3df;border-top:4px solid #e5534b;border-radius:0;font:14px/1.4 monospace";
  }

  for (;;) {
    // A browser allows few connections to one server, so a hidden tab gives up its own.
    while (document.hidden) await new Promise((shown) => document.addEventListener("visibilitychange", shown, { once: true }));
    try {
      /** @type {{version: number, errors: string}} */
      const state = await (await fetch(`/.redd/changes?${version}`)).json();
      if (state.errors) {
        showErrors(state.errors);
      } else if (String(state.version) !== version) {
        sessionStorage.setItem(place, String(scrollY));
        return location.reload();
      }
      version = String(state.version);
    } catch {
      await new Promise((later) => setTimeout(later, 1000));
    }
  }
})();
