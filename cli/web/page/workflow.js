// The page of one workflow. Ticking tools shows which others that rules out, and the settings.

import {call} from './api.js';
import {counted, element, joined} from './dom.js';
import {badges, isPlumbing, linkTo, verdict, whereabouts} from './hit.js';
import {picture} from './picture.js';
import {addressOf} from './place.js';

const MOST_TICKED = 31;
const SHOWN_PARAGRAPHS = 2;
// It outlasts a redrawing of the same workflow.
let sieve = {};

function some(names, most) {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}

function stateOf(tool, reply) {
  if (tool.chosen) return ['chosen', 'ticked'];
  if (tool.ruledOut) return ['never', 'ruled out'];
  const more = tool.changes - reply.changes;
  if (more > 0) return ['changed', `needs ${counted(more, reply.changes > 0 ? 'more setting' : 'setting')}`];
  return ['shipped', reply.changes > 0 ? 'runs too' : 'as shipped'];
}

function toolList(reply, place, go) {
  const ticked = reply.tools.filter(({chosen}) => chosen).map(({name}) => name);
  const items = reply.tools.map((tool) => {
    const [kind, words] = stateOf(tool, reply);
    return element('li', {class: kind}, element('label', {},
        element('input', {
          'type': 'checkbox',
          'checked': tool.chosen,
          'disabled': !tool.chosen && ticked.length >= MOST_TICKED,
          'data-key': tool.name,
          'change': ({target}) => {
            // Not those of this drawing: another tick may be on its way.
            const now = [...target.closest('ul').querySelectorAll(':checked')].map(({dataset}) => dataset.key);
            go(addressOf({...place, tools: now}), true);
          },
        }),
        element('span', {class: 'name'}, tool.name), element('small', {}, words)));
  });
  if (sieve.id !== place.id) sieve = {id: place.id, text: '', scroll: 0};
  const sift = (text) => {
    sieve.text = text;
    items.forEach((item, i) => {
      item.hidden = !reply.tools[i].name.toLowerCase().includes(text.toLowerCase());
    });
  };
  sift(sieve.text);
  const list = element('ul', {class: 'tools', scroll: () => list.isConnected && Object.assign(sieve, {scroll: list.scrollTop})}, items);
  // It can only be scrolled once it is on the page.
  new ResizeObserver((entries, observer) => {
    if (!list.isConnected) return;
    list.scrollTop = sieve.scroll;
    observer.disconnect();
  }).observe(list);
  return [
    items.length > 24 && element('input', {
      'type': 'search', 'value': sieve.text, 'data-key': ' sieve', 'placeholder': `Find among ${counted(items.length, 'tool')}`,
      'aria-label': 'Find a tool', 'input': ({target}) => sift(target.value),
    }),
    list,
    items.length > 24 && ticked.length > 0 && element('p', {class: 'examples'}, 'Ticked ', ticked.map((name) => element('a', {
      'href': addressOf({...place, tools: ticked.filter((other) => other !== name)}), 'data-key': ` untick ${name}`, 'aria-label': `Untick ${name}`,
    }, `${name} ✕`))),
  ];
}

function outcome(reply) {
  const ruledOut = reply.tools.filter((tool) => tool.ruledOut && !tool.chosen).map(({name}) => name);
  return element('div', {'class': 'outcome', 'aria-live': 'polite'},
      verdict(reply.workflow) || element('p', {class: 'faint'}, 'Tick the tools that you need, to get the settings that run them and to see which others they rule out.'),
      !reply.workflow.conflict && ruledOut.length > 0 && element('p', {class: 'faint'},
          `That rules out ${some(ruledOut, 12)}.`));
}

// With nothing ticked, any tool that runs as shipped leads to the run as shipped.
async function runOf(reply, signal) {
  const ticked = reply.tools.filter(({chosen}) => chosen);
  const tools = ticked.length > 0 ? ticked : reply.tools.filter(({changes}) => changes === 0).slice(0, 1);
  if (tools.length === 0 || reply.workflow.conflict) return null;
  const {trees} = await call('explain', {
    id: reply.workflow.id,
    terms: tools.map(({name}) => ({alternatives: [{text: name, form: 'FORM_TOOL_NAME'}]})),
    maxTrees: 1,
    view: 'VIEW_FULL',
  }, signal).catch(() => ({trees: []}));
  return trees.length > 0 && section(ticked.length > 0 ? 'A run with the ticked tools' : 'The run as shipped',
      picture(trees[0], reply.workflow.settings, ticked.length > 0));
}

function section(heading, content) {
  return content && element('section', {}, element('h2', {}, heading), content);
}

function links(summaries) {
  return summaries.length > 0 && element('ul', {class: 'links'}, summaries.map((one) => element('li', {title: one.id}, linkTo(one))));
}

function description({workflow: hit, prose}) {
  const paragraphs = prose.split('\n').filter(Boolean).map((text) => element('p', {}, text));
  const facts = ['author', 'license', 'topic'].map((key) => some(hit.facets.filter((facet) => facet.key === key).map(({value}) => value), 8));
  const shown = hit.snippet ? 0 : SHOWN_PARAGRAPHS;
  return [
    hit.snippet && element('p', {class: 'lead'}, hit.snippet.text),
    paragraphs.slice(0, shown),
    facts.some(Boolean) && element('p', {class: 'faint'}, joined(facts, ' · ')),
    paragraphs.length > shown && element('details', {}, element('summary', {}, 'More from its repository'), paragraphs.slice(shown)),
  ];
}

export async function workflow(place, go, signal) {
  const [reply, {users}] = await Promise.all([
    call('inspect', {id: place.id, tools: place.tools}, signal),
    call('list-users', {id: place.id, pageSize: 200}, signal),
  ]);
  const hit = reply.workflow;
  reply.tools = reply.tools.filter(({name, chosen}) => chosen || !isPlumbing(name));
  return {
    title: hit.title || hit.id,
    status: element('a', {href: addressOf({query: place.query, filters: place.filters})}, place.query ? '← Results' : '← All workflows'),
    body: element('article', {},
        element('h1', {}, hit.title || hit.id, ' ', badges(hit)),
        whereabouts(hit),
        description(reply),
        section('Tools', reply.tools.length > 0 && [toolList(reply, place, go), outcome(reply)]),
        await runOf(reply, signal),
        section('Parts', links(reply.parts)),
        section('Used by', links(users.map((user) => user.workflow)))),
  };
}
