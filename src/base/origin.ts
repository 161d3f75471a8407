// Who makes a deploy, and from which files.

export interface Change {
  /** From the top of the work tree. */
  readonly path: string;
  /** Git's name for its content. Undefined for a file that was deleted. */
  readonly blob: string | undefined;
}

export interface DeployOrigin {
  /** Git's user.email, or else the login and the host. */
  readonly user: string;
  readonly commit: string | undefined;
  /** Tells one work tree from another. */
  readonly checkout: string | undefined;
  readonly uncommitted: readonly Change[];
}
