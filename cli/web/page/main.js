// Shows what the address asks for, and keeps the address in step with the box.

import {offerCompletions} from './completions.js';
import {element, notice} from './dom.js';
import {addressOf, here} from './place.js';
import {results} from './results.js';
import {workflow} from './workflow.js';

const box = document.getElementById('query');
const main = document.getElementById('main');
const status = document.getElementById('status');
let pending = new AbortController();
// Keystrokes in a row are one step of the history.
let isTyping = false;

function failure(error) {
  const retry = element('button', {click: () => show()}, 'Try again');
  if (!error.status || error.status >= 500) {
    return notice('The search service is not answering', element('p', {}, 'It may be restarting. ', retry));
  }
  const heading = {401: 'You need to be signed in', 403: 'You may not see this', 404: 'There is no such workflow'};
  return notice(heading[error.status] || 'That could not be answered', element('p', {}, error.message));
}

async function show() {
  pending.abort();
  const {signal} = pending = new AbortController();
  const place = here();
  if (box.value.trim() !== place.query) box.value = place.query;
  main.setAttribute('aria-busy', 'true');
  const slow = setTimeout(() => signal.aborted || status.replaceChildren('Loading…'), 200);
  const view = await (place.id ? workflow(place, go, signal) : results(place, signal))
      .catch((error) => ({body: failure(error)}));
  clearTimeout(slow);
  if (signal.aborted) return;
  // What had the keyboard gets it back, in its new form.
  const key = main.contains(document.activeElement) && (document.activeElement.dataset.key || 'main');
  document.title = [view.title, 'wfsearch'].filter(Boolean).join(' · ');
  status.replaceChildren(...[view.status || ''].flat(Infinity).filter(Boolean));
  main.replaceChildren(view.body);
  main.setAttribute('aria-busy', 'false');
  if (key) {
    ([...main.querySelectorAll('[data-key]')].find((node) => node.dataset.key === key) || main).focus({preventScroll: true});
  }
}

function go(address, replaces = false) {
  history[replaces ? 'replaceState' : 'pushState'](null, '', address);
  return show();
}

function search(isFinal) {
  const place = here();
  const query = box.value.trim();
  if (query !== place.query || place.id) go(addressOf({query, filters: place.filters}), isTyping);
  isTyping = !isFinal;
}

let timer = 0;
box.addEventListener('input', () => {
  clearTimeout(timer);
  timer = setTimeout(search, 120, false);
});
document.getElementById('search').addEventListener('submit', (event) => {
  event.preventDefault();
  clearTimeout(timer);
  search(true);
});
document.addEventListener('click', (event) => {
  const link = event.target.closest('a');
  const isPlain = !event.ctrlKey && !event.metaKey && !event.shiftKey && !event.altKey;
  if (!link || !isPlain || link.origin !== location.origin || link.pathname !== location.pathname) return;
  event.preventDefault();
  clearTimeout(timer);
  isTyping = false;
  go(link.href).then(() => link.dataset.key || window.scrollTo(0, 0));
});
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target.matches('input[type=search]')) return;
  event.preventDefault();
  box.select();
});
window.addEventListener('popstate', () => {
  clearTimeout(timer);
  isTyping = false;
  show();
});

offerCompletions(box, document.getElementById('completions'), () => search(true));
if (!here().id) box.focus();
show();
