const path = require('node:path');
const autoload = require('@fastify/autoload');

module.exports = async (fastify) => {
  fastify.register(autoload, { dir: path.join(__dirname, 'plugins') });
  fastify.register(autoload, { dir: path.join(__dirname, 'routes') });
};
