import { Module } from '@nestjs/common';
import { AppController } from './app.controller';
import { PageService } from './page.service';

@Module({ controllers: [AppController], providers: [PageService] })
export class AppModule {}
