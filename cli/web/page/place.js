// All that the page shows follows from its address, so that links and the back button work.

export function here() {
  const parameters = new URLSearchParams(location.search);
  return {
    query: parameters.get('q') || '',
    filters: parameters.getAll('f').filter((filter) => filter.includes('=')),
    page: Math.min(Math.max(parseInt(parameters.get('page'), 10) || 1, 1), 100),
    id: parameters.get('id') || '',
    tools: parameters.getAll('tool'),
  };
}

export function addressOf({query = '', filters = [], page = 1, id = '', tools = []}) {
  const parameters = new URLSearchParams([
    ['q', query],
    ...filters.map((filter) => ['f', filter]),
    ['page', page > 1 ? page : ''],
    ['id', id],
    ...tools.map((tool) => ['tool', tool]),
  ].filter(([, value]) => value !== ''));
  return parameters.toString() ? `?${parameters}` : './';
}
