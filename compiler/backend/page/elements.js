// Building the page's elements. Whatever comes from the model goes in as text, never as markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} className @param {() => void} action @param {...(Node | string)} children */
function button(className, action, ...children) {
  const made = element("button", className, ...children);
  made.addEventListener("click", action);
  return made;
}

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {number} count */
function grouped(count) {
  return count.toLocaleString("en");
}

/**
 * Fills `list` a page at a time, so that a list of any length opens at once.
 * @template Item
 * @param {HTMLElement} list
 * @param {Item[]} items
 * @param {(item: Item) => Node} render
 * @param {HTMLElement} holder Where the button for the next page goes.
 */
function paged(list, items, render, holder = list) {
  let shown = 0;
  const more = button("more", () => showPage(Math.min(2000, 2 * shown)));
  /** @param {number} size */
  const showPage = (size) => {
    list.append(...items.slice(shown, shown + size).map(render));
    shown += size;
    more.textContent = `${grouped(items.length - shown)} more`;
    if (shown < items.length) holder.append(more);
    else more.remove();
  };
  showPage(100);
  return holder;
}
