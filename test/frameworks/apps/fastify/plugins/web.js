const path = require('node:path');
const plugin = require('fastify-plugin');

module.exports = plugin(async (fastify) => {
  fastify.register(require('@fastify/cookie'));
  fastify.register(require('@fastify/formbody'));
  fastify.register(require('@fastify/static'), {
    root: path.join(__dirname, '../public'),
    prefix: '/public/',
  });
});
