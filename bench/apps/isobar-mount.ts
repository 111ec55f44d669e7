import { defineApp } from 'isobar';
import { mount } from 'isobar/mount';
import app from './express-hello.mjs';

export default defineApp({ name: 'mount', routes: { 'ALL /*': mount(app) } });
