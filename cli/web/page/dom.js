// The only way that the page makes elements. Text goes in as text nodes, and never as markup.

export function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') {
      node.addEventListener(name, value);
    } else if (value !== false && value !== undefined) {
      node.setAttribute(name, value === true ? '' : value);
    }
  }
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

// Nothing unless the address is http or https.
export function outsideLink(address, text) {
  return /^https?:\/\//i.test(address) && element('a', {href: address, rel: 'noopener noreferrer'}, text);
}

export function joined(parts, glue) {
  return parts.filter(Boolean).map((part, i) => (i > 0 ? [glue, part] : part));
}

export function counted(count, noun) {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function notice(heading, ...more) {
  return element('div', {class: 'notice'}, element('h2', {}, heading), more);
}
