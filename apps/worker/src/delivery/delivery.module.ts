import { Module } from '@nestjs/common';
import { Dispatcher } from './dispatcher';

@Module({ providers: [Dispatcher] })
export class DeliveryModule {}
