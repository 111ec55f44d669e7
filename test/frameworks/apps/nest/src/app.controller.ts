import { Body, Controller, Get, Post, Req, Res } from '@nestjs/common';
import type { Request, Response } from 'express';
import { PageService } from './page.service';
import { SubscriberDto } from './subscriber.dto';

@Controller()
export class AppController {
  constructor(private readonly pages: PageService) {}

  @Get()
  home(@Req() request: Request): string {
    return this.pages.home(request.cookies.visitor);
  }

  @Post('greet')
  greet(@Body('name') name: string, @Res() response: Response): void {
    response.cookie('visitor', name).redirect(303, '/');
  }

  @Post('subscribers')
  subscribe(@Body() subscriber: SubscriberDto): SubscriberDto {
    return subscriber;
  }
}
