// Calls to the searcher. A failure is an Error with the HTTP status as its `status`.

export async function call(method, request, signal) {
  const response = await fetch(`v1/${method}`, {
    method: 'POST',
    headers: {'Content-Type': 'application/json'},
    body: JSON.stringify(request),
    signal,
  });
  if (response.ok) return response.json();
  const reply = await response.json().catch(() => ({message: response.statusText}));
  throw Object.assign(new Error(reply.message), {status: response.status});
}
