import { Module } from '@nestjs/common';

@Module({
  imports: [
    // One module for each kind of work.
  ],
})
export class WorkerModule {}
