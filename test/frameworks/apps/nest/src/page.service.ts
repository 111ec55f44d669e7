import { Injectable } from '@nestjs/common';

@Injectable()
export class PageService {
  home(visitor = 'stranger'): string {
    return `<h1>Hello, ${encodeURIComponent(visitor)}</h1>
      <form method="post" action="/greet"><input name="name"></form>
      <script src="/client.js"></script>`;
  }
}
