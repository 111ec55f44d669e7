module.exports = async (fastify) => {
  fastify.post('/', async (request, reply) =>
    reply.setCookie('visitor', request.body.name, { path: '/' }).redirect('/', 303),
  );
};
