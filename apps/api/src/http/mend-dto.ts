import { isZodDto } from 'nestjs-zod/dto';
import type { z } from 'zod';

/** Where nestjs-zod parks what belongs to the whole schema, since Swagger asks only for properties. */
const OF_WHOLE_SCHEMA = 'x-nestjs_zod-parent-metadata';

type Properties = Record<string, { type?: unknown; anyOf?: object[]; [OF_WHOLE_SCHEMA]?: object }>;

interface DescribedDto {
  schema: z.ZodType;
  _OPENAPI_METADATA_FACTORY(): Properties;
}

/**
 * Makes up for two things lost between zod and the OpenAPI document. Swagger reads
 * `type: ['string', 'null']` as a list of strings, and zod drops the examples of a schema that
 * transforms its input. Anything but a DTO is left alone.
 */
export function mendDto(candidate: unknown): void {
  if (!isZodDto(candidate)) return;
  // Swagger asks each class in the chain, so it is the one that `createZodDto` made that must change.
  const dto = Object.getPrototypeOf(candidate) as DescribedDto;
  const describe = dto._OPENAPI_METADATA_FACTORY.bind(dto);
  dto._OPENAPI_METADATA_FACTORY = () => {
    const properties = describe();
    const { examples } = dto.schema.meta() ?? {};
    for (const property of Object.values(properties)) {
      if (Array.isArray(property.type)) {
        property.anyOf = property.type.map((type: unknown) => ({ type }));
        property.type = '';
      }
      if (examples) property[OF_WHOLE_SCHEMA] = { ...property[OF_WHOLE_SCHEMA], examples };
    }
    return properties;
  };
}
