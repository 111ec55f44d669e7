import type { Action, Context } from '../../dispatch/context.ts';
import { HttpError, Redirect } from '../../http/errors.ts';
import { Content } from '../../http/render.ts';
import type { Params } from '../../http/request.ts';
import { refuseUnknownOptions } from '../../options/known.ts';
import type { Markup } from './markup.ts';
import { FORMATS, type Format, renderAs } from './renderings.ts';

export interface ViewOptions {
  /** The extensions under which the data itself is given too. Default: none. */
  formats?: readonly Format[];
}

/** Shows the action's data through the template. A redirect, markup or nothing passes by it. */
export function view<Result, RouteParams = Params>(
  action: (ctx: Context<RouteParams>) => Result,
  template: (
    data: Exclude<Awaited<Result>, Redirect | Content | undefined>,
    ctx: Context<RouteParams>,
  ) => Markup | Promise<Markup>,
  options: ViewOptions = {},
): Action<RouteParams> {
  const formats = checkedFormats(options);
  return async (ctx) => {
    const { extension } = ctx.request;
    const format = formats.find((offered) => offered === extension);
    if (!format && extension !== 'html') throw new HttpError(404);
    const data = await action(ctx);
    if (data === undefined || data instanceof Redirect || data instanceof Content) return data;
    return format ? renderAs(format, data, ctx as Context) : template(data as never, ctx);
  };
}

function checkedFormats(options: ViewOptions): readonly Format[] {
  refuseUnknownOptions('view', options, ['formats']);
  const { formats = [] } = options;
  if (!Array.isArray(formats)) throw new TypeError("view: formats is a list, such as ['json'].");
  for (const format of formats) {
    if (FORMATS.includes(format)) continue;
    throw new TypeError(`view has no format "${format}". There are ${FORMATS.join(', ')}.`);
  }
  return formats;
}
