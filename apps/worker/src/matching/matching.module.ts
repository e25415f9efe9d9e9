import { Module } from '@nestjs/common';
import { MatchingThread } from './matching-thread';

@Module({ providers: [MatchingThread] })
export class MatchingModule {}
