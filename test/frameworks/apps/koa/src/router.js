import Router from '@koa/router';

export const router = new Router();

router.get('/', (ctx) => {
  ctx.body = `<h1>Hello, ${encodeURIComponent(ctx.cookies.get('visitor') ?? 'stranger')}</h1>
    <form method="post" action="/greet"><input name="name"></form>
    <script src="/client.js"></script>`;
});

router.post('/greet', (ctx) => {
  ctx.cookies.set('visitor', ctx.request.body.name);
  ctx.status = 303;
  ctx.redirect('/');
});
