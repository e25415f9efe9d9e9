import { Module } from '@nestjs/common';
import { Intake } from './intake';

@Module({ providers: [Intake] })
export class IntakeModule {}
