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

  // The requests that are under way, by what they are for. A new one replaces the last of its kind.
  const requests = {};
  let typingTimer;

  function cancel(kind) {
    requests[kind]?.abort();
    if (kind === "page") find(PAGE).removeAttribute("aria-busy");
  }

  // Unlike DOMParser, this needs no exception from a policy of Trusted Types.
  function load(kind, url, onPage, onFailure) {
    cancel(kind);
    const request = (requests[kind] = new XMLHttpRequest());
    request.open("GET", url);
    request.setRequestHeader("Accept", "text/html");
    request.responseType = "document";
    request.onload = () => {
      const page = request.response;
      if (page && find(PAGE, page)) onPage(page, request.responseURL);
      else onFailure?.();
    };
    request.onerror = () => onFailure?.();
    request.send();
  }

  // What was asked for while typing is of no use on the next page.
  function loadPage(url, onPage, onFailure) {
    clearTimeout(typingTimer);
    ["suggestions", "values"].forEach(cancel);
    typedInput = null;
    load("page", url, onPage, onFailure);
    find(PAGE).setAttribute("aria-busy", "true");
  }

  const isLoading = () => find(PAGE).hasAttribute("aria-busy");

  function urlOf(form) {
    // `form.action` would be an input, if one had that name.
    const url = new URL(form.getAttribute("action"), location.href);
    url.search = new URLSearchParams(new FormData(form));
    return url;
  }

  // Updating the page

  // The input that was typed into since the last page was asked for.
  let typedInput = null;
  // The options that were clicked while a page was loading. Their links are taken from that page.
  const waitingOptions = [];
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
    const scrollers = findAll(".af-sidebar, .af-panel").map((box) => [`.${box.className}`, box.scrollTop]);
    const unfolded = findAll(".af-more[open]").map(selectorOf);
    const wasPanelOpen = isPanelOpen();
    const pageScroll = scrollY;
    const returnFocus = markFocus(used);

    return () => {
      setPanelOpen(wasPanelOpen);
      unfolded.forEach((selector) => find(selector)?.setAttribute("open", ""));
      scrollers.forEach(([selector, top]) => find(selector)?.scrollTo(0, top));
      scrollTo({ top: pageScroll, behavior: "instant" });
      // The facets above it may have grown or shrunk.
      const sameFacet = facet && document.getElementById(facet.id);
      const scroller = findAll(".af-sidebar, .af-panel").find((box) => box.scrollHeight > box.clientHeight) ?? window;
      if (sameFacet) scroller.scrollBy(0, sameFacet.getBoundingClientRect().top - facetTop);
      returnFocus();
    };
  }

  // The visitor may have moved on, and started typing, while the page was loading.
  function markFocus(used) {
    const active = document.activeElement.closest(PARTS) ? document.activeElement : used;
    if (!active) return () => {};
    const facet = active.closest(".af-facet");
    const selectors = [selectorOf(active), facet && `#${facet.id} :is(a, input):not([tabindex])`];
    const { value, selectionStart, selectionEnd } = active;
    const isTyping = active === typedInput;

    return () => {
      focusFirst([...selectors, isPanelOpen() && ".af-panel", ".af-total", "h1"]);
      const input = document.activeElement;
      if (!input.matches("input") || input.name !== active.name) return;
      // A new value puts the caret at its end. An input for numbers has no other way to place it.
      const text = isTyping ? value : input.value;
      input.value = "";
      input.value = text;
      if (isTyping) typedInput = input;
      if (selectionStart !== null && text === value) input.setSelectionRange(selectionStart, selectionEnd);
    };
  }

  function focusFirst(selectors) {
    for (const element of selectors.filter(Boolean).flatMap((selector) => findAll(selector))) {
      if (element.matches(".af-total, h1")) element.tabIndex = -1;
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
    // A search within the facet goes on, so that several of its values can be ticked. It is no part of the address.
    const search = used.closest(".af-values")?.parentElement.querySelector('.af-find [type="search"]');
    const parameter = search?.value ? `${url.search ? "&" : "?"}${new URLSearchParams([[search.name, search.value]])}` : "";
    const onPage = (page, finalUrl) => {
      const address = finalUrl.replace(parameter, "");
      const returnToPlace = markPlace(used);
      saveScroll();
      if (address !== location.href) history.pushState(null, "", address);
      show(page, address);
      returnToPlace();
      if (used.closest(".af-pager") || isPanelOpen()) showStartOfResults();
      document.dispatchEvent(new Event("af:update"));
      clickWaitingOptions();
    };
    loadPage(withoutFragment(url) + parameter, onPage, () => location.assign(url));
  }

  // What the visitor has typed since these clicks must outlast the page that they load.
  function clickWaitingOptions() {
    const typedSince = typedInput;
    while (waitingOptions.length && !isLoading()) find(waitingOptions.shift())?.click();
    typedInput = typedSince;
  }

  function showStartOfResults() {
    const total = find(".af-total");
    if (total?.getBoundingClientRect().top < 0) total.scrollIntoView();
  }

  function follow(link) {
    const option = link.matches(".af-option > :first-child") && link.parentElement;
    if (option && link.closest('[data-kind="checkboxes"]')) option.classList.toggle("af-ticked");
    if (option && isLoading()) return waitingOptions.push(selectorOf(link));
    waitingOptions.length = 0;
    visit(new URL(link.getAttribute("href"), location.href), link);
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
    waitingOptions.length = 0;
    if (withoutFragment(location.href) === shownUrl && !isLoading()) return;
    const onPage = (page, url) => {
      const returnToPlace = markPlace();
      show(page, url);
      returnToPlace();
      if (state?.afScroll !== undefined) scrollTo({ top: state.afScroll, behavior: "instant" });
      document.dispatchEvent(new Event("af:update"));
    };
    loadPage(location.href, onPage, () => location.reload());
  });

  // A page from the browser's memory still has what was typed into it, which is not what it shows.
  addEventListener("pageshow", ({ persisted }) => {
    if (!persisted) return;
    cancel("page");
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

  // The text before the arrow keys put a suggestion in its place.
  let ownText = "";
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
    load("suggestions", url, (page) => {
      const items = findAll(`${selectorOf(input)} ~ .af-suggestions li`, page);
      if (input === document.activeElement) showSuggestions(input, items.map((item) => item.textContent));
    });
  }

  function moveInSuggestions(input, step) {
    const options = [...listOf(input).children];
    const at = options.findIndex((option) => option.ariaSelected === "true");
    if (at < 0) ownText = input.value;
    const next = options.at(at < 0 && step < 0 ? -1 : (at + step) % options.length);
    options.forEach((option) => (option.ariaSelected = option === next));
    input.setAttribute("aria-activedescendant", next.id);
    input.value = next.textContent;
  }

  function closeSuggestions(input) {
    clearTimeout(typingTimer);
    cancel("suggestions");
    showSuggestions(input, []);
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
    const url = urlOf(input.form);
    const selector = `#${input.closest(".af-facet").id} .af-values`;
    const onPage = (page) => {
      const values = find(selector, page);
      if (!values) return location.assign(url);
      find(selector).replaceWith(values);
      const labels = findAll(".af-label", values).map((label) => label.textContent);
      status.textContent = labels.slice(0, 3).join(", ") || values.textContent;
    };
    load("values", url, onPage, () => location.assign(url));
  }

  // Events

  document.addEventListener("click", (event) => {
    const isPlain = !(event.defaultPrevented || event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
    const link = event.target.closest("a[href]");
    if (!isPlain || !link?.closest(PARTS) || !link.closest(PAGE)) return;
    event.preventDefault();
    if (link.matches(".af-open, .af-close")) togglePanel(link.matches(".af-open"));
    // The second click of a double click would undo the first.
    else if (event.detail < 2 || link.closest(".af-pager")) follow(link);
  });

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (event.defaultPrevented || !form.closest(PARTS) || !form.closest(PAGE)) return;
    event.preventDefault();
    if (form.matches(".af-find")) findValues(find('[type="search"]', form));
    else visit(urlOf(form), form.contains(document.activeElement) ? document.activeElement : find("button", form));
  });

  document.addEventListener("input", ({ target }) => {
    typedInput = target;
    const answer = target.matches("[data-suggest]") ? suggest : target.closest(".af-find") && findValues;
    if (!answer) return;
    clearTimeout(typingTimer);
    typingTimer = setTimeout(() => target.isConnected && answer(target), TYPING_PAUSE_MS);
  });

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    const isListOpen = target.matches('[data-suggest][aria-expanded="true"]');
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (isListOpen && (step || key === "Escape")) event.preventDefault();
    if (isListOpen && step) moveInSuggestions(target, step);
    if (key !== "Escape") return;
    if (target.hasAttribute("aria-activedescendant")) target.value = ownText;
    if (target.matches("[data-suggest]")) closeSuggestions(target);
    else if (isPanelOpen()) togglePanel(false);
  });

  // A click would come too late, since the input has then lost the focus and closed the list.
  document.addEventListener("mousedown", (event) => {
    const option = event.target.closest(".af-suggestions li");
    if (!option || event.button) return;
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
