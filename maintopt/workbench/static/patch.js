// Brings the page in line with a fresh copy. What has not changed stays, and so do the focus,
// the scrolling, the open sections, and whatever is being typed or dragged.

export const touched = new WeakSet();

const isControl = (node) => node.matches("input, select, textarea");
const same = (a, b) => a.nodeName === b.nodeName && (a.id ?? "") === (b.id ?? "");

export function patch(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  const { value, checked } = fresh;
  const typed = old.value;
  const isFolder = old.nodeName === "DETAILS";
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && !(isFolder && name === "open")) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patchChildren(old, fresh);
  if (!isControl(old) || old.type === "radio") return;
  // A control with no edit of its own belongs to a form that is yet to be sent.
  const follows = "edit" in old.dataset && !touched.has(old);
  if (old.type === "checkbox") {
    if (follows) old.checked = checked;
  } else if (follows ? old.value !== value : old.value !== typed && typed) {
    old.value = follows ? value : typed;
  }
}

function patchChildren(old, fresh) {
  const wanted = [...fresh.childNodes];
  const ids = new Set(wanted.map((node) => node.id));
  const byId = new Map();
  for (const child of [...old.children].filter((child) => child.id)) {
    if (ids.has(child.id)) byId.set(child.id, child);
    else child.remove();
  }
  let next = old.firstChild;
  for (const node of wanted) {
    const twin = node.id ? byId.get(node.id) : next;
    if (twin && same(twin, node)) {
      if (twin === next) next = next.nextSibling;
      else old.insertBefore(twin, next);
      patch(twin, node);
    } else {
      old.insertBefore(node, next);
    }
  }
  while (next) {
    const spare = next;
    next = next.nextSibling;
    spare.remove();
  }
}
