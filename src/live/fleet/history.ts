// What one deploy reads from the logs of its servers, and adds to them.
import { EnvironmentError } from '../../base/errors';
import type { DeployOrigin } from '../../base/origin';
import type { Checkout } from '../../host/git';
import { originWithoutGit } from '../../host/uncommitted';
import { addToLog, readLog, type DeployLog } from '../deploy/log';
import type { DeploySite } from '../deploy/site';

export interface DeployCheckout extends Checkout {
  readonly origin: DeployOrigin;
  /** What the last deploy had uncommitted, and this checkout has not. */
  readonly lacks: { readonly user: string; readonly paths: readonly string[] } | undefined;
}

/** `deployed` is the commit that a server has, and `last` where its last deploy came from. */
export type CheckoutFor = (
  deployed: string | undefined,
  last: DeployOrigin | undefined,
) => DeployCheckout | undefined;

export class DeployHistory {
  private readonly known = new Map<
    DeploySite['machine'],
    { log: DeployLog | undefined; origin: DeployOrigin }
  >();
  /** The same for every server, which is how `nozone log` knows that it was one deploy. */
  private time: string | undefined;

  constructor(
    private readonly checkoutFor: CheckoutFor,
    private readonly warn: (message: string) => void,
  ) {}

  async checkoutAgainst(
    { machine, folders }: DeploySite,
    deployed: string | undefined,
  ): Promise<DeployCheckout | undefined> {
    const log = await readLog(machine, folders.conf);
    const checkout = this.checkoutFor(deployed, log?.entries.at(-1));
    this.known.set(machine, { log, origin: checkout?.origin ?? originWithoutGit() });
    return checkout;
  }

  /** The change is live by now, so a log that cannot be written is no failure of the deploy. */
  async record({ machine, folders }: DeploySite, summary: string, hadWork: boolean): Promise<void> {
    const { log, origin = originWithoutGit() } = this.known.get(machine) ?? {};
    const time = (this.time ??= new Date().toISOString());
    await addToLog(machine, folders.conf, log, { time, ...origin, summary }, hadWork).catch(
      (error: unknown) => {
        if (!(error instanceof EnvironmentError)) throw error;
        this.warn(`this deploy may not be in the log: ${error.message}`);
      },
    );
  }
}
