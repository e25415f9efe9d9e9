import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { checkShape } from '@tocsin/rules';
import { isZodDto } from 'nestjs-zod/dto';
import type { z } from 'zod';

/** Checks each argument whose type is a DTO against its schema, with the errors that rules get. */
export class DtoPipe implements PipeTransform {
  transform(value: unknown, { metatype }: ArgumentMetadata): unknown {
    if (!isZodDto(metatype)) return value;
    // No body at all is an object with no fields, so that an action's options may be left out.
    return checkShape(metatype.schema as z.ZodType, value ?? {});
  }
}
