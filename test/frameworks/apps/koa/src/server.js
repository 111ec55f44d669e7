import { bodyParser } from '@koa/bodyparser';
import Koa from 'koa';
import serve from 'koa-static';
import { router } from './router.js';

new Koa()
  .use(serve('public'))
  .use(bodyParser())
  .use(router.routes())
  .listen(process.env.PORT ?? 3000);
