import { serve } from '@hono/node-server';
import { serveStatic } from '@hono/node-server/serve-static';
import { Hono } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import { csrf } from 'hono/csrf';
import { html } from 'hono/html';

const app = new Hono();
app.use(csrf());
app.use('/static/*', serveStatic({ root: './' }));

app.get('/', (c) =>
  c.html(html`<h1>Hello, ${getCookie(c, 'visitor') ?? 'stranger'}</h1>
    <form method="post" action="/greet"><input name="name"></form>
    <script src="/static/client.js"></script>`),
);

app.post('/greet', async (c) => {
  setCookie(c, 'visitor', String((await c.req.parseBody()).name));
  return c.redirect('/', 303);
});

serve({ fetch: app.fetch, port: 3000 }, ({ port }) => console.log(`Listening on ${port}`));
