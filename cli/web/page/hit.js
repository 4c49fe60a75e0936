// The parts of a hit that its card and its own page share.

import {element, joined, outsideLink} from './dom.js';
import {addressOf} from './place.js';

const LANGUAGES = {argo: 'Argo', cwl: 'CWL', galaxy: 'Galaxy', nextflow: 'Nextflow', snakemake: 'Snakemake', wdl: 'WDL', bag: 'Grammar'};

// Nobody chooses a pipeline for these.
export function isPlumbing(tool) {
  return /^(g?awk|(ba)?sh|cat|cp|cut|echo|find|e?grep|g(un)?zip|head|java|ln|ls|mkdir|mv|paste|perl|pigz|python|rm|rscript|sed|sort|tail|tar|touch|tr|uniq|unzip|wc|zcat)\d*$/i.test(tool);
}

export function isLanguage(label) {
  return Object.keys(LANGUAGES).includes(label);
}

export function languageName(label) {
  return isLanguage(label) ? LANGUAGES[label] : label;
}

export function linkTo(summary, text = summary.title || summary.id, place = {}) {
  return element('a', {href: addressOf({...place, page: 1, id: summary.id})}, text);
}

export function badges(hit) {
  const role = {ROLE_PART: 'part', ROLE_FIXTURE: 'test'}[hit.role];
  return [languageName(hit.labels.language), hit.version, role, hit.incomplete && 'incomplete: files are missing'].filter(Boolean).map((text) => element('span', {class: 'badge'}, text));
}

export function whereabouts(hit) {
  return element('p', {class: 'where'}, joined([hit.id, outsideLink(hit.url, 'source')], ' · '));
}

// Its matches are counted in code points.
export function marked({text, matches}) {
  const letters = [...text];
  let at = 0;
  const upTo = (end) => letters.slice(at, at = end).join('');
  return [matches.map(({start, end}) => [upTo(start), element('mark', {}, upTo(end))]), upTo(letters.length)];
}

function copyable(text) {
  const code = element('code', {}, text);
  const copy = async ({target}) => {
    // Without https there is no clipboard to write to, but the text can be selected.
    getSelection().selectAllChildren(code);
    const copied = await Promise.resolve().then(() => navigator.clipboard.writeText(text)).then(() => true, () => false);
    target.textContent = copied ? 'Copied' : 'Selected';
    setTimeout(() => target.replaceChildren('Copy'), 1500);
  };
  return element('div', {class: 'paste'}, code, element('button', {type: 'button', click: copy}, 'Copy'));
}

// What it takes to run the tools that were asked for.
export function verdict(hit) {
  if (hit.conflict) {
    return element('div', {class: 'verdict never'}, element('strong', {}, 'Never in one run: '), `${hit.conflict}.`);
  }
  if (hit.steps.length === 0) return null;
  const steps = hit.steps.map(({word, step, tool, url}) => {
    const name = step || tool;
    const isSame = name.toLowerCase().includes(word.toLowerCase());
    return element('span', {class: 'step'}, isSame ? '' : `${word} in `, outsideLink(url, name) || name);
  });
  const patterns = hit.targets.filter((target) => !hit.settingsText.includes(target));
  const conditions = hit.settings.filter(({condition}) => condition);
  const changes = hit.settingsText || patterns.length > 0 || conditions.some(({required}) => !required);
  return element('div', {class: `verdict ${changes ? 'changed' : 'shipped'}`},
      element('p', {}, element('strong', {}, changes ? 'Runs with settings: ' : 'Runs as shipped: '), joined(steps, ', ')),
      hit.settingsText && copyable(hit.settingsText),
      hit.settingsFile && [element('p', {}, 'That file holds:'), copyable(hit.settingsFile)],
      patterns.map((target) => element('p', {}, 'Ask for a file like ', element('code', {}, target))),
      conditions.map(({name, condition, required}) =>
        element('p', {class: required && 'faint'}, required ? 'Needs ' : 'Set ', element('code', {}, name), `: ${condition}`)));
}
