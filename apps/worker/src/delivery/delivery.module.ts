import { Module } from '@nestjs/common';
import { AlertRetention } from './alert-retention';
import { Dispatcher } from './dispatcher';

@Module({ providers: [Dispatcher, AlertRetention] })
export class DeliveryModule {}
