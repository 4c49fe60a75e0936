// Draws one run: its steps, boxed by the file that they are written in, with the choices
// that lead to the ticked tools.

import {element} from './dom.js';

const MOST_STEPS = 300;

// Each step once, with the conditions on the way to it. A tree may be too deep to recurse over.
function stepsOf({nodes}) {
  const steps = [];
  const seen = new Set();
  for (const open = [{number: 0, conditions: null, step: null}]; open.length > 0;) {
    let {number, conditions, step} = open.pop();
    const node = nodes[number];
    if (step && node.matchedTerms.length > 0) step.isAsked = true;
    if (node.rule === undefined || seen.has(number)) continue;
    if (node.condition) conditions = {text: node.condition, outer: conditions};
    if (node.step) {
      seen.add(number);
      steps.push(step = {name: node.step, file: node.file || '', conditions});
    } else if (node.children.some((child) => nodes[child].rule !== undefined)) {
      seen.add(number);
    }
    open.push(...node.children.map((child) => ({number: child, conditions, step})).reverse());
  }
  return steps;
}

// Those that the user's settings decide, or else the nearest.
function choicesOf(step, settings) {
  const all = [];
  for (let at = step.conditions; at; at = at.outer) all.unshift(at.text);
  const spaced = (text) => ` ${text.replace(/[^\p{L}\p{N}_]+/gu, ' ').trim()} `;
  const own = all.filter((text) => settings.some(({name, required}) => !required && spaced(text).includes(spaced(name))));
  return own.length > 0 || !step.isAsked ? own : all.slice(-1);
}

export function picture(tree, settings, marksAsked) {
  const steps = stepsOf(tree);
  const files = new Map();
  const shown = new Set();
  for (const step of steps) step.isAsked = marksAsked && Boolean(step.isAsked);
  // What was asked for comes first: a run has no order to keep.
  steps.sort((one, other) => other.isAsked - one.isAsked).slice(0, MOST_STEPS).forEach((step) => {
    const key = JSON.stringify([step.file, step.name]);
    if (shown.has(key)) return;
    shown.add(key);
    if (!files.has(step.file)) files.set(step.file, []);
    for (const text of choicesOf(step, settings).filter((one) => !shown.has(one))) {
      shown.add(text);
      files.get(step.file).push(element('li', {class: 'choice'}, text));
    }
    files.get(step.file).push(element('li', {class: step.isAsked && 'asked', title: step.conditions ? `when ${step.conditions.text}` : undefined}, step.name));
  });
  return steps.length > 0 && element('figure', {class: 'run'},
      [...files].map(([file, items]) => element('div', {}, element('p', {class: 'where'}, file), element('ol', {}, items))),
      element('figcaption', {class: 'faint'}, 'The steps of the run, by the file that they are written in. Rounded boxes are choices.',
          steps.length > MOST_STEPS && ` The first ${MOST_STEPS} of ${steps.length} steps are shown.`));
}
