// The list of hits, with its facets and pages.

import {call} from './api.js';
import {counted, element, joined, notice} from './dom.js';
import {badges, isLanguage, isPlumbing, languageName, linkTo, marked, verdict, whereabouts} from './hit.js';
import {addressOf} from './place.js';

const PAGE_SIZE = 10;
const FACETS = {language: 'Language', topic: 'Topic', license: 'Licence', author: 'Author'};
const SHOWN_VALUES = 7;

function labelOf(filter) {
  const equals = filter.indexOf('=');
  return {key: filter.slice(0, equals), value: filter.slice(equals + 1)};
}

function card(hit, place) {
  const list = (lead, summaries, nameOf) =>
    summaries.length > 0 && [lead, joined(summaries.map((one) => linkTo(one, nameOf(one), place)), ', ')];
  const title = (one) => one.title || one.id;
  const notes = [
    hit.steplessWords.length > 0 && `No step found for ${hit.steplessWords.join(', ')}`,
    hit.missingWords.length > 0 && ['Lacks ', joined(hit.missingWords.map((word) => element('s', {}, word)), ', ')],
    list('Part of ', hit.entries, title),
    hit.steps.length === 0 && list('See ', hit.parts, title),
    list('Other versions: ', hit.versions, (one) => one.version || one.id),
  ].filter(Boolean);
  const tools = hit.steps.map(({tool}) => tool).filter(Boolean);
  const isTitle = hit.snippet && hit.snippet.text === hit.title;
  return element('li', {class: 'card'},
      element('h2', {}, linkTo(hit, isTitle ? marked(hit.snippet) : title(hit), {...place, tools}), ' ', badges(hit)),
      whereabouts(hit),
      hit.snippet && !isTitle && element('p', {class: 'snippet'}, marked(hit.snippet)),
      verdict(hit),
      notes.length > 0 && element('p', {class: 'faint'}, joined(notes, ' · ')));
}

function facets(counts, place) {
  const keys = new Set([...Object.keys(FACETS), ...place.filters.map((filter) => labelOf(filter).key)]);
  const groups = [...keys].map((key) => {
    const chosen = place.filters.map(labelOf).filter((label) => label.key === key).map(({value}) => value);
    const its = counts.filter((label) => label.key === key);
    const values = new Set([...chosen, ...its.slice(0, SHOWN_VALUES).map(({value}) => value)]);
    const items = [...values].map((value) => {
      const filter = `${key}=${value}`;
      const isChosen = chosen.includes(value);
      const filters = isChosen ? place.filters.filter((other) => other !== filter) : [...place.filters, filter];
      const label = its.find((one) => one.value === value);
      return element('li', {}, element('a',
          {'href': addressOf({...place, filters, page: 1}), 'data-key': filter, 'aria-current': isChosen && 'true'},
          element('span', {}, key === 'language' ? languageName(value) : value),
          element('span', {class: 'count'}, isChosen ? '✕' : label.count)));
    });
    const heading = Object.keys(FACETS).includes(key) ? FACETS[key] : key;
    return items.length > 0 && element('section', {}, element('h3', {}, heading), element('ul', {}, items));
  });
  const isWide = matchMedia('(min-width: 48rem)').matches;
  return groups.some(Boolean) && element('details', {class: 'facets', open: isWide},
      element('summary', {}, ['Filter', ...place.filters.map((filter) => languageName(labelOf(filter).value))].join(' · ')), groups);
}

function pages(total, place) {
  const last = Math.min(Math.ceil(total / PAGE_SIZE), 100);
  const link = (page, text, rel) => element('a', {href: addressOf({...place, page}), rel}, text);
  return (last > 1 || place.page > 1) && element('nav', {'class': 'pages', 'aria-label': 'Pages'},
      place.page > 1 && link(Math.min(place.page - 1, Math.max(last, 1)), '← Previous', 'prev'),
      place.page <= last && element('span', {}, `Page ${place.page} of ${last}`),
      place.page < last && link(place.page + 1, 'Next →', 'next'));
}

// The commonest topics and tools of this index.
async function examples(counts, place, signal) {
  const {completions} = await call('complete', {prefix: 'tool=', maxCompletions: 40}, signal);
  const tools = completions.map(({text}) => text.replace(/^tool=/, '')).filter((name) => /^[a-z][a-z0-9]{2,}$/i.test(name) && !isPlumbing(name));
  const topics = counts.filter(({key, value}) => key === 'topic' && !isLanguage(value) && !value.includes(':')).slice(0, 3).map(({value}) => value);
  const queries = new Set([...topics, ...tools.slice(0, 4)]);
  return queries.size > 0 && element('p', {class: 'examples'}, 'Try ',
      [...queries].map((query) => element('a', {href: addressOf({query, filters: place.filters})}, query)));
}

function nothing(place) {
  if (place.filters.length > 0) {
    return notice('No workflow within these filters fits', element('a', {href: addressOf({query: place.query})}, 'Clear the filters'));
  }
  return place.query ? notice('No workflow fits that', element('p', {}, 'Try other words, or the name of a tool.')) :
      notice('The index is empty', element('p', {}, 'Workflows come in with ', element('code', {}, 'wfsearch index'), '.'));
}

export async function results(place, signal) {
  // A page token would tie the address to one state of the index, so earlier pages are asked for too.
  const reply = await call('find', {
    query: place.query,
    filter: {allOf: place.filters.map((filter) => ({anyOf: [labelOf(filter)]}))},
    pageSize: PAGE_SIZE * place.page,
    countLabels: Object.keys(FACETS),
  }, signal);
  const total = reply.totalSize || 0;
  const hits = reply.hits.slice(PAGE_SIZE * (place.page - 1));
  return {
    title: place.query,
    status: joined([
      total > 0 && counted(total, 'workflow'),
      ...reply.corrections.map(({typed, used}) => ['Looked for ', element('strong', {}, used), ` in place of ${typed}`]),
      reply.unknownWords.length > 0 && `Nothing ${place.filters.length > 0 ? 'within the filters ' : ''}has ${reply.unknownWords.join(' or ')}`,
    ], ' · '),
    body: element('div', {class: 'results'},
        facets(reply.labelCounts, place),
        element('div', {class: 'hits'},
            !place.query && total > 0 && await examples(reply.labelCounts, place, signal),
            total > 0 ? element('ol', {}, hits.map((hit) => card(hit, place))) : nothing(place),
            pages(total, place))),
  };
}
