module.exports = async (fastify) => {
  fastify.get('/', async (request, reply) => {
    reply.type('text/html');
    return `<h1>Hello, ${encodeURIComponent(request.cookies.visitor ?? 'stranger')}</h1>
      <form method="post" action="/greet"><input name="name"></form>
      <script src="/public/client.js"></script>`;
  });
};
