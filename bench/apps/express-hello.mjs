import express from 'express';

export default express().get('/hello/:name', ({ params }, response) =>
  response.json({ hello: params.name }),
);
