const path = require('node:path');
const cookieParser = require('cookie-parser');
const express = require('express');

const app = express();
app.set('views', path.join(__dirname, 'views'));
app.set('view engine', 'ejs');
app.use(express.urlencoded(), cookieParser());
app.use('/static', express.static(path.join(__dirname, 'public')));
app.use(require('./routes/index'));

module.exports = app;
