// Keeps [data-live], [data-feed] and [data-countdown] elements current from one event stream.
(() => {
  const REFRESH_PAUSE_MS = 250;
  const FRAME_PAUSE_MS = 2000;
  const SILENCE_MS = 10000;
  const root = document.documentElement;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const keyOf = (node) => node.getAttribute?.("id") || node.dataset?.key || "";
  const refreshing = new Map();
  let source, sourceUrl, retry, watchdog, clock;
  let failures = 0;

  function isInUse(node) {
    const typing = document.activeElement?.matches("input, select, textarea") && node.contains(document.activeElement);
    const busy = node.matches("form") && (typing || node.matches("[data-edited], [aria-busy]"));
    return busy || node.matches("[data-keep], dialog[open], .menu[open]");
  }

  // Changes only what differs, so that focus, selection and scrolling stay where they are.
  function morph(old, fresh) {
    if (old.nodeType !== Node.ELEMENT_NODE) {
      if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
      return;
    }
    // A feed's element is filled by the stream, which may be ahead of this reply.
    if (isInUse(old) || (old.dataset.feed && old.dataset.feed === fresh.dataset.feed)) return;
    for (const name of old.getAttributeNames()) {
      if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
    }
    for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    morphChildren(old, fresh);
  }

  function morphChildren(old, fresh) {
    const unused = [...old.childNodes];
    const pairs = [...fresh.childNodes].map((node) => {
      const index = unused.findIndex((child) => child.nodeName === node.nodeName && keyOf(child) === keyOf(node));
      return [index < 0 ? null : unused.splice(index, 1)[0], node];
    });
    unused.forEach((node) => node.remove());
    let next = old.firstChild;
    for (const [kept, node] of pairs) {
      if (kept) morph(kept, node);
      if (kept && kept === next) next = next.nextSibling;
      else if (kept?.contains(document.activeElement)) next = kept.nextSibling;
      else old.insertBefore(kept ?? node, next);
    }
  }

  function update(element, fresh) {
    morphChildren(element, fresh);
    element.classList.remove("stale");
    htmx.process(element);
    tick();
    if (source) connect();
    element.dispatchEvent(new Event("kurs:updated", { bubbles: true }));
  }

  function parse(html) {
    if (/^\s*<!doctype/i.test(html)) return new DOMParser().parseFromString(html, "text/html");
    return Object.assign(document.createElement("template"), { innerHTML: html }).content;
  }

  async function load(url, elements) {
    const headers = { "X-Live-Refresh": "1", ...(url && { "HX-Request": "true" }) };
    const options = { headers, cache: "no-cache", signal: AbortSignal.timeout(SILENCE_MS) };
    const reply = await fetch(url || location.href, options);
    if (reply.status >= 500) throw new Error(reply.statusText);
    // The stream reports an ended sign-in, so a redirect is never followed into a panel.
    const refused = !reply.ok || reply.redirected || reply.headers.has("HX-Redirect");
    if (refused) return elements.forEach((element) => element.classList.add("stale"));
    const fresh = parse(await reply.text());
    for (const element of elements) {
      const content = fresh.getElementById(element.id) ?? (url && fresh);
      if (content && (element.dataset.liveUrl ?? "") === url) update(element, content.cloneNode(true));
    }
  }

  // Elements with one address share a request, and changes that arrive during it share the next.
  async function refresh(element) {
    const url = element.dataset.liveUrl ?? "";
    if (refreshing.has(url)) return refreshing.get(url).add(element);
    const waiting = new Set([element]);
    refreshing.set(url, waiting);
    await null;
    while (waiting.size && !document.hidden) {
      const elements = [...waiting].filter((target) => target.isConnected);
      // The bar and the banners seldom differ, however busy the member is.
      let pause = element.closest("main") ? REFRESH_PAUSE_MS : FRAME_PAUSE_MS;
      waiting.clear();
      await load(url, elements).catch(() => {
        for (const target of elements) waiting.add(target), target.classList.add("stale");
        pause = 10 * REFRESH_PAUSE_MS;
      });
      await new Promise((resolve) => setTimeout(resolve, pause));
    }
    refreshing.delete(url);
  }

  function changed({ topics }) {
    const follows = (element) => topics.includes("all") || element.dataset.live.split(" ").some((topic) => topics.includes(topic));
    all("[data-live]").filter(follows).forEach(refresh);
  }

  function now() {
    return clock && clock.now + (clock.running ? performance.now() - clock.at : 0);
  }

  function tick() {
    if (!clock) return;
    const two = (number) => String(Math.floor(number)).padStart(2, "0");
    const show = (element, text) => element.textContent === text || (element.textContent = text);
    for (const element of all("[data-countdown]")) {
      const left = Math.max(0, Math.ceil((Date.parse(element.dateTime) - now()) / 1000));
      const days = left >= 86400 ? `${Math.floor(left / 86400)} d ` : "";
      show(element, `${days}${left >= 3600 ? `${two((left / 3600) % 24)}:` : ""}${two((left / 60) % 60)}:${two(left % 60)}`);
    }
    // The clock alone changes such content, so no command announces it.
    for (const element of all("[data-live] [data-refresh-at]")) {
      if (Date.parse(element.dateTime) > now()) continue;
      refresh(element.closest("[data-live]"));
      element.remove();
    }
    for (const element of all("[data-clock]")) {
      // HH:MM:SS in every language, as the server writes times.
      show(element, new Date(now()).toLocaleTimeString("en-GB", { timeZone: "Europe/Warsaw" }));
    }
  }

  function showState(state) {
    root.dataset.stream = state;
    root.classList.toggle("offline", state !== "live");
    for (const id of ["offline", "signed-out"]) document.getElementById(id).hidden = state !== id;
  }

  function signedOut() {
    if (!document.querySelector("form[method=post][data-edited]")) return location.reload();
    showState("signed-out");
    reconnect(2000);
  }

  function disconnect() {
    source?.close();
    source = sourceUrl = null;
    clearTimeout(retry);
    clearTimeout(watchdog);
  }

  function reconnect(delay) {
    disconnect();
    retry = setTimeout(connect, delay);
  }

  function lost() {
    if (failures++) showState("offline");
    reconnect(Math.min(5000, 200 * 2 ** (failures - 1)) * (1 + Math.random() / 2));
  }

  function connect() {
    // A browser has six connections to a site, so a hidden tab gives its own up and catches up when shown.
    if (document.hidden) return disconnect();
    if (!document.querySelector("[data-live]:not([data-passive]), [data-feed], [data-countdown], [data-clock]")) return;
    const feeds = [...new Set(all("[data-feed]").map((element) => element.dataset.feed))].sort();
    const url = `/stream?${new URLSearchParams({ lang: root.lang, user: document.body.dataset.user, feeds })}`;
    if (url === sourceUrl) return;
    disconnect();
    source = new EventSource((sourceUrl = url));
    source.onerror = lost;
    watchdog = setTimeout(lost, SILENCE_MS);
    const hear = (name, handler) => source.addEventListener(name, ({ data }) => handler(JSON.parse(data)));
    hear("change", changed);
    hear("signed-out", signedOut);
    hear("fragment", ({ feed, html }) => {
      for (const element of all("[data-feed]")) if (element.dataset.feed === feed) update(element, parse(html));
    });
    hear("clock", (event) => {
      clock = { now: Date.parse(event.now), running: event.running, at: performance.now() };
      failures = 0;
      clearTimeout(watchdog);
      watchdog = setTimeout(lost, SILENCE_MS);
      showState("live");
      tick();
    });
  }

  document.addEventListener("visibilitychange", connect);
  document.addEventListener("htmx:afterSettle", () => (connect(), tick()));
  addEventListener("offline", () => source && (showState("offline"), lost()));
  addEventListener("pagehide", disconnect);
  addEventListener("pageshow", connect);
  setInterval(tick, 250);
})();
