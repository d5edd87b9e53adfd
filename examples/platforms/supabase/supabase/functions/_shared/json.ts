export function json(body: object): Response {
  return Response.json(body, { headers: { "access-control-allow-origin": Deno.env.get("SITE") ?? "*" } });
}
