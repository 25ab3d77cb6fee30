// Forms, menus and toasts. Pages' own scripts use `window.kurs`.
(() => {
  const root = document.documentElement;
  const { decimalMark, groupMark } = document.body.dataset;
  const on = (name, handler, capture) => document.addEventListener(name, handler, capture);
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];

  function toast(text, tone = "good") {
    const shown = Object.assign(document.createElement("p"), { className: `toast ${tone}`, textContent: text });
    const toasts = document.getElementById("toasts");
    toasts.append(shown);
    if (toasts.children.length > 5) toasts.firstChild.remove();
    shown.addEventListener("click", () => shown.remove());
    setTimeout(() => shown.remove(), tone === "bad" ? 15000 : 6000);
  }

  // A typed number as a BigInt of 10**-places, or null. A preview only: the server decides.
  function parse(text, places) {
    const typed = text.trim();
    const unclear = typed.match(/^[1-9]\d{0,2}([.,])\d{3}$/);
    if (unclear && (places < 3 || unclear[1] !== decimalMark)) return null;
    const found =
      typed.match(/^(\d+|[1-9]\d{0,2}(?:\s\d{3})+)(?:[.,](\d+))?$/) ||
      typed.match(/^([1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?$/) ||
      typed.match(/^([1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d+))?$/);
    const fraction = (found?.[2] ?? "").replace(/0+$/, "");
    if (!found || fraction.length > places) return null;
    return BigInt(found[1].replace(/\D/g, "") + fraction.padEnd(places, "0"));
  }

  function format(steps, places = 0) {
    const digits = String(steps < 0 ? -steps : steps).padStart(places + 1, "0");
    const whole = digits.slice(0, digits.length - places).replace(/\B(?=(\d{3})+$)/g, groupMark);
    return (steps < 0 ? "−" : "") + whole + (places ? decimalMark + digits.slice(-places) : "");
  }

  function showRights() {
    for (const input of all("input[data-places]")) {
      const field = input.closest(".field");
      const chosen = JSON.parse(input.dataset.units)[input.form?.elements[input.dataset.follows]?.value];
      const [suffix, output] = [field?.querySelector(".suffix"), field?.querySelector("output")];
      if (chosen) input.dataset.places = chosen[1];
      if (chosen && suffix) suffix.textContent = chosen[0];
      const rights = +input.dataset.places ? parse(input.value, +input.dataset.places) : null;
      if (output) output.textContent = rights === null ? "" : `${input.dataset.rights} ${format(rights)}`;
    }
  }

  // On a phone, a table that does not fit shows each row as a card. A long run of figures scrolls instead,
  // as it is read down its columns.
  function stackTables() {
    const phone = matchMedia("(max-width: 40rem)").matches;
    for (const table of all("[id^=table-] table, [data-stacks]")) {
      table.classList.remove("stacked");
      if (!phone || table.offsetWidth <= table.parentElement.clientWidth) continue;
      const [headings, rows] = [all("thead th", table), all("tbody tr", table)];
      if (rows.length > 12 && headings.slice(1).every((heading) => heading.matches(".num, .wide"))) continue;
      for (const cell of all("tbody td", table)) {
        const heading = headings[cell.cellIndex];
        cell.dataset.label = heading.querySelector(".unseen") ? "" : heading.textContent;
        cell.toggleAttribute("data-blank", /^–?$/.test(cell.textContent.trim()) && !cell.querySelector("svg, meter"));
      }
      table.classList.add("stacked");
    }
  }
  on("kurs:updated", stackTables);
  addEventListener("resize", stackTables);
  document.fonts.ready.then(stackTables);

  on("input", ({ target }) => {
    if (target.form) target.form.dataset.edited = "";
    showRights();
  });

  on("submit", (event) => {
    const form = event.target;
    if (form.getAttribute("method") !== "post") return;
    if (form.ariaBusy === "true") {
      event.preventDefault();
      event.stopImmediatePropagation();
      return;
    }
    // Signing in from another tab replaces the token that this page was given.
    const token = form.elements.csrfmiddlewaretoken;
    if (token && csrfToken()) token.value = csrfToken();
    form.ariaBusy = "true";
    // A page's script may hold the form back, and a download leaves the page where it is.
    setTimeout(() => {
      if (form.classList.contains("htmx-request")) return;
      setTimeout(() => (form.ariaBusy = null), event.defaultPrevented ? 0 : 4000);
    });
  }, true);
  on("htmx:afterRequest", ({ target }) => (target.ariaBusy = null));
  addEventListener("pageshow", () => all("form[aria-busy]").forEach((form) => (form.ariaBusy = null)));

  on("htmx:configRequest", ({ detail }) => {
    if (detail.verb !== "get" && csrfToken()) detail.headers["X-CSRFToken"] = csrfToken();
  });
  for (const name of ["htmx:sendError", "htmx:responseError", "htmx:timeout"]) {
    on(name, () => toast(document.body.dataset.failed, "bad"));
  }
  on("kurs:done", ({ detail, target }) => {
    target.closest?.("dialog")?.close();
    toast(detail.message);
  });
  on("htmx:afterSettle", ({ target }) => {
    showRights();
    target.querySelector?.("[aria-invalid=true]")?.focus();
  });

  function switchTheme() {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
    root.dataset.theme = theme;
    // Choosing what the system has goes back to following it.
    document.cookie = `theme=${theme}; path=/; samesite=lax; max-age=${theme === system ? 0 : 31536000}`;
  }

  on("click", ({ target }) => {
    for (const menu of all(".menu[open]")) if (!menu.contains(target)) menu.open = false;
    const toggle = target.closest(".burger, .unfold");
    if (toggle) toggle.ariaExpanded = String(toggle.ariaExpanded !== "true");
    if (target.closest("[data-theme-switch]")) switchTheme();
    const opener = target.closest("[data-opens]");
    if (opener) document.getElementById(opener.dataset.opens).showModal();
    target.closest("[data-closes]")?.closest("dialog").close();
  });
  on("keydown", ({ key }) => {
    const menu = key === "Escape" && document.querySelector(".menu[open]");
    if (!menu) return;
    menu.open = false;
    menu.querySelector("summary").focus();
  });

  showRights();
  stackTables();
  document.querySelector("[aria-invalid=true]")?.focus();
  window.kurs = { toast, parse, format };
})();
