// Updates a list page in place, and shows search suggestions. The page works without it.
(() => {
  "use strict";

  const PAGE = ".af-page, [data-af-page]";
  const PARTS = ".af-sidebar, .af-search, .af-chips, .af-sorts, .af-pager, .af-breadcrumbs, .af-notice, .af-table thead";
  const HEAD = 'link[rel="canonical"], link[hreflang], meta[name="robots"], meta[name="description"], script[type="application/ld+json"]';
  const TYPING_PAUSE_MS = 200;

  const find = (selector, within = document) => within.querySelector(selector);
  const findAll = (selector, within = document) => [...within.querySelectorAll(selector)];
  const withoutFragment = (url) => String(url).split("#")[0];

  if (!find(PAGE)) return;
  document.documentElement.classList.add("af-scripted");

  // Loading

  let request;
  let typingTimer;

  function cancel() {
    clearTimeout(typingTimer);
    request?.abort();
    find(PAGE).removeAttribute("aria-busy");
  }

  // Unlike DOMParser, this needs no exception from a policy of Trusted Types.
  function load(url, onPage, onFailure) {
    cancel();
    const own = (request = new XMLHttpRequest());
    own.open("GET", url);
    own.setRequestHeader("Accept", "text/html");
    own.responseType = "document";
    own.onload = () => (own.response && find(PAGE, own.response) ? onPage(own.response, own.responseURL) : onFailure?.());
    own.onerror = () => onFailure?.();
    own.send();
  }

  function urlOf(form) {
    // `form.action` would be an input, if one had that name.
    const url = new URL(form.getAttribute("action"), location.href);
    url.search = new URLSearchParams(new FormData(form));
    return url;
  }

  // Updating the page

  let shownUrl = withoutFragment(location.href);
  const status = Object.assign(document.createElement("div"), { className: "af-spoken", role: "status" });
  document.body.append(status);

  // A selector that finds the same element on the next page, if it is there.
  function selectorOf(element) {
    const attribute = (owner, name) => (owner ? `[${name}="${CSS.escape(owner.getAttribute(name))}"]` : "");
    const part = element.closest(".af-table") ?? element.closest(PARTS);
    const facet = element.closest(".af-facet");
    const item = element.closest("[data-value]");
    let own = element.localName;
    if (element.hasAttribute("name")) own += attribute(element, "name");
    else if (element.classList.length) own += `.${CSS.escape(element.classList[0])}`;
    else if (element.matches("a") && !item) return null;
    const scope = facet ? attribute(facet, "data-name") : part?.classList[0] && `.${part.classList[0]}`;
    const form = element.closest(".af-facet form");
    return [scope, form && `.${form.classList[0]}`, item && `${attribute(item, "data-value")} >`, own].filter(Boolean).join(" ");
  }

  // Notes where the visitor is, and gives a function that brings them back there.
  function markPlace(used) {
    const facet = used?.closest(".af-facet");
    const facetTop = facet?.getBoundingClientRect().top;
    const focusTargets = [used && selectorOf(used), facet && `#${facet.id} :is(a, input):not([tabindex])`];
    const scrolled = findAll(".af-panel, .af-more[open] > ul").map((box) => [selectorOf(box.closest("details") ?? box), box.scrollTop]);
    const wasPanelOpen = isPanelOpen();
    const pageScroll = scrollY;

    return () => {
      setPanelOpen(wasPanelOpen);
      scrollTo({ top: pageScroll, behavior: "instant" });
      for (const [selector, top] of scrolled) {
        const box = find(selector);
        if (box?.matches("details")) box.open = true;
        (box?.querySelector(":scope > ul") ?? box)?.scrollTo(0, top);
      }
      // The facets above it may have grown or shrunk.
      const newTop = facet && document.getElementById(facet.id)?.getBoundingClientRect().top;
      if (typeof newTop === "number") (isPanelOpen() ? find(".af-panel") : window).scrollBy(0, newTop - facetTop);
      if (used) focusFirst([...focusTargets, isPanelOpen() ? ".af-panel" : ".af-total"]);
    };
  }

  function focusFirst(selectors) {
    for (const element of selectors.filter(Boolean).flatMap((selector) => findAll(selector))) {
      if (element.matches(".af-total")) element.tabIndex = -1;
      element.focus({ preventScroll: true });
      if (element === document.activeElement) return;
    }
  }

  function show(page, url) {
    setPanelOpen(false);
    // A screen reader announces a change only in a region that was there before.
    const root = find(PAGE);
    [...root.childNodes].filter((node) => node !== status).forEach((node) => node.remove());
    root.prepend(...find(PAGE, page).childNodes);
    root.removeAttribute("aria-busy");
    findAll(HEAD, document.head).forEach((tag) => tag.remove());
    document.head.append(...findAll(HEAD, page.head));
    document.title = page.title;
    shownUrl = withoutFragment(url);
    status.textContent = find(".af-total")?.textContent ?? page.title;
    prepare();
  }

  function visit(url, used) {
    const isPageTurn = Boolean(used.closest(".af-pager"));
    const onPage = (page, finalUrl) => {
      const returnToPlace = markPlace(used);
      saveScroll();
      if (finalUrl !== location.href) history.pushState(null, "", finalUrl);
      show(page, finalUrl);
      returnToPlace();
      const total = find(".af-total");
      if (isPageTurn && total?.getBoundingClientRect().top < 0) total.scrollIntoView();
      document.dispatchEvent(new Event("af:update"));
    };
    load(withoutFragment(url), onPage, () => location.assign(url));
    find(PAGE).setAttribute("aria-busy", "true");
  }

  // History

  let scrollTimer;

  function saveScroll() {
    clearTimeout(scrollTimer);
    history.replaceState({ ...history.state, afScroll: scrollY }, "");
  }

  addEventListener("scroll", () => {
    clearTimeout(scrollTimer);
    scrollTimer = setTimeout(saveScroll, TYPING_PAUSE_MS);
  });

  addEventListener("popstate", ({ state }) => {
    if (withoutFragment(location.href) === shownUrl) return cancel();
    const onPage = (page, url) => {
      const returnToPlace = markPlace();
      show(page, url);
      returnToPlace();
      if (state?.afScroll !== undefined) scrollTo({ top: state.afScroll, behavior: "instant" });
      document.dispatchEvent(new Event("af:update"));
    };
    load(location.href, onPage, () => location.reload());
  });

  // A page from the browser's memory still has what was typed into it, which is not what it shows.
  addEventListener("pageshow", ({ persisted }) => {
    if (!persisted) return;
    cancel();
    findAll(".af-search, .af-range, .af-find").forEach((form) => form.reset());
  });

  // The panel on a narrow screen

  const narrow = matchMedia("(width < 48rem)");
  const isPanelOpen = () => Boolean(find(".af-panel[data-open]"));
  let behindPanel = [];

  function setPanelOpen(isOpen) {
    behindPanel.splice(0).forEach((element) => (element.inert = false));
    const panel = find(".af-panel");
    if (!panel?.toggleAttribute("data-open", isOpen && narrow.matches)) return;
    for (let inner = panel; inner !== document.body; inner = inner.parentElement) {
      behindPanel.push(...[...inner.parentElement.children].filter((other) => other !== inner && other !== status && !other.inert));
    }
    behindPanel.forEach((element) => (element.inert = true));
  }

  function togglePanel(isOpen) {
    setPanelOpen(isOpen);
    focusFirst([isOpen ? ".af-panel" : ".af-open"]);
  }

  narrow.addEventListener("change", () => setPanelOpen(false));

  // Suggestions

  const listOf = (input) => find(".af-suggestions", input.form);

  function showSuggestions(input, texts) {
    const list = listOf(input);
    const option = (text, at) => Object.assign(document.createElement("li"), { role: "option", id: `${list.id}-${at}`, textContent: text });
    list.replaceChildren(...texts.map(option));
    list.hidden = texts.length === 0;
    input.ariaExpanded = !list.hidden;
    input.removeAttribute("aria-activedescendant");
  }

  function suggest(input) {
    if (!input.value.trim()) return showSuggestions(input, []);
    const url = urlOf(input.form);
    url.searchParams.delete(input.name);
    url.searchParams.set(input.dataset.suggest, input.value);
    load(url, (page) => {
      const items = findAll(`${selectorOf(input)} ~ .af-suggestions li`, page);
      if (input === document.activeElement) showSuggestions(input, items.map((item) => item.textContent));
    });
  }

  function moveInSuggestions(input, step) {
    const options = [...listOf(input).children];
    const at = options.findIndex((option) => option.ariaSelected === "true");
    const next = options.at(at < 0 && step < 0 ? -1 : (at + step) % options.length);
    options.forEach((option) => (option.ariaSelected = option === next));
    input.setAttribute("aria-activedescendant", next.id);
    input.value = next.textContent;
  }

  function prepare() {
    findAll("input[data-suggest]").forEach((input, at) => {
      Object.assign(listOf(input), { id: `af-suggestions-${at}`, role: "listbox" });
      Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: false });
      input.setAttribute("aria-controls", listOf(input).id);
    });
  }

  // The search within a facet

  function findValues(input) {
    const selector = `#${input.closest(".af-facet").id} .af-values`;
    load(urlOf(input.form), (page) => {
      const values = find(selector, page);
      if (values) find(selector).replaceWith(values);
      status.textContent = values?.matches(":has(li)") ? findAll(".af-label", values).slice(0, 3).map((label) => label.textContent).join(", ") : values?.textContent;
    });
  }

  // Events

  document.addEventListener("click", (event) => {
    const isPlain = !(event.defaultPrevented || event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
    const link = event.target.closest("a[href]");
    if (!isPlain || !link?.closest(PARTS) || !link.closest(PAGE)) return;
    event.preventDefault();
    if (link.matches(".af-open, .af-close")) togglePanel(link.matches(".af-open"));
    else visit(new URL(link.getAttribute("href"), location.href), link);
  });

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (event.defaultPrevented || !form.closest(PARTS) || !form.closest(PAGE)) return;
    event.preventDefault();
    if (form.matches(".af-find")) findValues(find('[type="search"]', form));
    else visit(urlOf(form), form.contains(document.activeElement) ? document.activeElement : find("button", form));
  });

  document.addEventListener("input", ({ target }) => {
    const answer = target.matches("[data-suggest]") ? suggest : target.closest(".af-find") && findValues;
    // Typing must not stop a page that is on its way.
    if (!answer || find(PAGE).hasAttribute("aria-busy")) return;
    cancel();
    typingTimer = setTimeout(answer, TYPING_PAUSE_MS, target);
  });

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (target.matches('[data-suggest][aria-expanded="true"]') && (step || key === "Escape")) {
      event.preventDefault();
      if (step) moveInSuggestions(target, step);
      else showSuggestions(target, []);
    } else if (key === "Escape" && isPanelOpen()) {
      togglePanel(false);
    }
  });

  // A click would come too late, since the input has then lost the focus and closed the list.
  document.addEventListener("mousedown", (event) => {
    const option = event.target.closest(".af-suggestions li");
    if (!option) return;
    event.preventDefault();
    const input = find("[data-suggest]", option.closest("form"));
    input.value = option.textContent;
    visit(urlOf(input.form), input);
  });

  document.addEventListener("focusout", ({ target }) => {
    if (target.matches("[data-suggest]")) showSuggestions(target, []);
  });

  prepare();
})();
