export default defineEventHandler(async (event) => {
  setCookie(event, 'visitor', (await readBody(event)).name);
  return sendRedirect(event, '/', 303);
});
