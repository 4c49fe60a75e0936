// Completes the last word in the box. Arrows choose, Enter takes, and Escape closes.

import {call} from './api.js';
import {element} from './dom.js';

export function offerCompletions(box, list, onTaken) {
  let pending = new AbortController();
  let words = [];
  let active = -1;

  function draw(newWords, newActive = -1) {
    [words, active] = [newWords, newActive];
    list.replaceChildren(...words.map((word, i) => element('li', {
      'id': `completion-${i}`,
      'role': 'option',
      'aria-selected': String(i === active),
      // A click would come after the box has lost the keyboard.
      'mousedown': (event) => take(event, word),
    }, word)));
    list.hidden = words.length === 0;
    box.setAttribute('aria-expanded', String(!list.hidden));
    box.setAttribute('aria-activedescendant', active < 0 ? '' : `completion-${active}`);
  }

  function close() {
    pending.abort();
    draw([]);
  }

  function take(event, word) {
    event.preventDefault();
    box.value = box.value.replace(/\S*$/, () => `${word} `);
    close();
    onTaken();
  }

  box.addEventListener('input', async () => {
    pending.abort();
    pending = new AbortController();
    const prefix = box.value.match(/\S*$/)[0];
    if (prefix.length < 2 || /^["-]/.test(prefix)) return close();
    // The results say so if the searcher is down.
    const reply = await call('complete', {prefix, maxCompletions: 6}, pending.signal).catch(() => null);
    if (!reply) return;
    const offered = reply.completions.map(({text}) => text);
    draw(offered.some((word) => word.toLowerCase() === prefix.toLowerCase()) ? [] : offered);
  });
  box.addEventListener('keydown', (event) => {
    const step = {ArrowDown: 1, ArrowUp: -1}[event.key];
    if (step && words.length > 0) {
      event.preventDefault();
      draw(words, (active + step + words.length + 2) % (words.length + 1) - 1);
    } else if (event.key === 'Enter' && active >= 0) {
      take(event, words[active]);
    } else if (event.key === 'Enter' || (event.key === 'Escape' && words.length > 0)) {
      if (event.key === 'Escape') event.preventDefault();
      close();
    }
  });
  box.addEventListener('blur', close);
}
