import { defineApp } from 'isobar';
import { mountServer } from 'isobar/mount';

// The path counts from the project, which is bench/build/mount-server.
export default defineApp({ name: 'mount-server', routes: { 'ALL /*': mountServer('server.mjs') } });
