package dev.understudy.supervisor;

/** A child given to {@link Supervisor#start} did not come up. The cause is what it threw. */
public final class StartException extends RuntimeException {
  private static final long serialVersionUID = 1;

  StartException(String path, Throwable cause) {
    super(path + " failed to start: " + cause, cause);
  }
}
