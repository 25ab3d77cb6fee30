// The trading screen. Its previews only inform: the server checks every order.
(() => {
  const screen = document.getElementById("screen");
  const find = (selector) => document.querySelector(selector);
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const on = (name, handler) => document.addEventListener(name, handler);
  const ticket = () => (find("#send") ? find("#ticket") : null);
  const places = +screen.dataset.places;
  const inLocale = (plain) => plain.replace(".", document.body.dataset.decimalMark);
  const money = (milli) => `${kurs.format((milli + (milli < 0n ? -500n : 500n)) / 1000n, 2)}\u00a0PLN`;

  function offerWhatThePhaseAllows(form) {
    const { validity, local, stop } = form.elements;
    const phase = find("#phase").dataset;
    const allowed = (local.checked ? phase.localValidities : phase.validities).split(" ").filter(Boolean);
    // What is chosen stays chosen when the phase changes, so that an order never goes out on other terms.
    for (const option of validity.options) {
      option.hidden = option.disabled = allowed.length > 0 && !allowed.includes(option.value) && !option.selected;
    }
    stop.closest(".field").hidden = !stop.checked && (local.checked || !("takesStops" in phase));
    local.closest(".field").hidden = stop.checked && !local.checked;
    for (const part of all("[data-for]", form)) {
      part.hidden = part.dataset.for === "stop" ? !stop.checked : part.dataset.for !== validity.value;
    }
    form.querySelector("[data-closed]").hidden = allowed.length > 0;
    const [hint, band] = [form.querySelector("[data-band]"), find("#static-band")];
    hint.hidden = !band;
    hint.textContent = band ? `${hint.dataset.band}: ${band.textContent}` : "";
  }

  function preview(form) {
    const { side, quantity, price, account, local } = form.elements;
    const [units, grosze] = [kurs.parse(quantity.value, places), kurs.parse(price.value, 2)];
    const value = units && grosze ? units * grosze * BigInt(screen.dataset.milli) : null;
    const stock = all("[data-account]").find(({ dataset }) => dataset.account === account.value);
    let [left, text] = [0n, "–"];
    if (side.value === "buy" && "checksCash" in screen.dataset && value) {
      text = money((left = BigInt(find("[data-spare]").dataset.spare) - value));
    } else if (side.value === "sell" && stock && units) {
      left = BigInt(stock.dataset.available) - units;
      text = `${kurs.format(left, places)}\u00a0${screen.dataset.measure}`;
    }
    form.querySelector("[data-value]").textContent = value ? money(value) : "–";
    Object.assign(form.querySelector("[data-left]"), { textContent: text, className: left < 0n ? "short" : "" });
    const send = find("#send");
    send.className = local.checked ? "primary" : side.value;
    send.textContent = local.checked ? send.dataset.local : `${send.dataset[side.value]} ${screen.dataset.instrument}`;
  }

  function markOwnLevels() {
    const own = new Set(all("[data-rests-at]").map(({ dataset }) => dataset.restsAt));
    for (const level of all("[data-level]")) {
      level.title = level.classList.toggle("own", own.has(level.dataset.level)) ? find(".book").dataset.own : "";
    }
  }

  const announced = new Set(all("[data-fill]").map(({ dataset }) => dataset.key));
  function announceFills() {
    for (const { dataset } of all("[data-fill]").reverse()) {
      if (!announced.has(dataset.key)) kurs.toast(dataset.fill, "info");
      announced.add(dataset.key);
    }
  }

  function redraw() {
    const form = ticket();
    if (form) offerWhatThePhaseAllows(form), preview(form);
    markOwnLevels();
    announceFills();
  }

  function fillTicket(values) {
    const form = ticket();
    if (!form) return;
    for (const [name, value] of Object.entries(values)) form.elements[name].value = value;
    form.elements.quantity.dispatchEvent(new Event("input", { bubbles: true }));
    form.elements.quantity.focus();
    form.elements.quantity.select();
  }

  function stepPrice(input, grosze) {
    const stepped = (kurs.parse(input.value, 2) ?? 0n) + BigInt(grosze);
    if (stepped > 0n) input.value = inLocale(`${stepped / 100n}.${String(stepped % 100n).padStart(2, "0")}`);
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function goToInstrument(step) {
    const links = all(".watch a");
    links.at((links.indexOf(find(".watch [aria-current]")) + step) % links.length).click();
  }

  const closeEditor = () => find("#editor").replaceChildren();
  const shortcuts = {
    b: () => fillTicket({ side: "buy" }),
    s: () => fillTicket({ side: "sell" }),
    o: () => (find("#own-orders button") ?? find("#own-orders")).focus(),
    k: () => find("#kill-switch").showModal(),
    "?": () => find("#shortcuts").showModal(),
    "[": () => goToInstrument(-1),
    "]": () => goToInstrument(1),
    escape: () => (closeEditor(), document.activeElement.blur()),
  };

  on("keydown", (event) => {
    const { target, key } = event;
    if (!key || event.ctrlKey || event.metaKey || event.altKey || find("dialog[open]")) return;
    // Letters are free in a field for figures, but not where words are typed or a list is searched.
    const takesLetters = target.matches("select, textarea, input[type=text]:not(.num)") && key !== "Escape";
    const step = { ArrowUp: 1, ArrowDown: -1 }[key];
    if (step && target.name?.endsWith("price")) stepPrice(target, step * (event.shiftKey ? 10 : 1));
    else if (!takesLetters && shortcuts[key.toLowerCase()]) shortcuts[key.toLowerCase()]();
    else return;
    event.preventDefault();
  });

  on("click", ({ target }) => {
    const level = target.closest("[data-level]")?.dataset;
    if (level) fillTicket({ side: level.side, price: inLocale(level.price), quantity: inLocale(level.quantity) });
    if (target.closest("[data-dismiss]")) closeEditor();
  });

  // A row's button has no form. It keeps one token until it is answered, so that a retry acts once.
  const tokens = new WeakMap();
  on("htmx:configRequest", ({ target, detail }) => {
    if (detail.verb !== "post" || !target.matches("#own-orders button")) return;
    if (!tokens.has(target)) tokens.set(target, crypto.getRandomValues(new Uint32Array(4)).join("-"));
    detail.parameters._token = tokens.get(target);
  });
  on("kurs:refused", ({ target, detail }) => (tokens.delete(target), kurs.toast(detail.message, "bad")));
  on("kurs:done", ({ target }) => (tokens.delete(target), target.closest?.("#editor") && setTimeout(closeEditor)));
  on("htmx:afterSettle", ({ target }) => {
    redraw();
    if (target.id === "editor") find("#change_price")?.select();
  });
  on("input", redraw);
  on("kurs:updated", redraw);
  redraw();
})();
