package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.ShutdownReport;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ContextClosedEvent;

/**
 * Shuts the system down when the context closes. Spring also stops its lifecycle beans to pause a
 * context, and starts them again; a closed mailbox cannot be reopened, so such a stop does nothing.
 */
final class Drain
    implements SmartLifecycle, ApplicationListener<ContextClosedEvent>, DisposableBean {
  /**
   * Higher phases stop first. This is below web servers, message listeners and task schedulers,
   * which send to actors, and above connection factories, which actors use.
   */
  private static final int PHASE = Integer.MAX_VALUE / 2 - 1024;

  private static final Logger log = LoggerFactory.getLogger(Drain.class);

  private final ActorSystem system;
  private final Duration deadline;
  private final ApplicationContext context;
  private final AtomicBoolean drained = new AtomicBoolean();
  private volatile boolean closing;

  Drain(ActorSystem system, Duration deadline, ApplicationContext context) {
    this.system = system;
    this.deadline = deadline;
    this.context = context;
  }

  @Override
  public void onApplicationEvent(ContextClosedEvent event) {
    // The events of child contexts come here too.
    if (event.getApplicationContext().equals(context)) {
      closing = true;
    }
  }

  @Override
  public boolean supportsAsyncExecution() {
    return false;
  }

  @Override
  public int getPhase() {
    return PHASE;
  }

  @Override
  public boolean isRunning() {
    return !drained.get();
  }

  @Override
  public void start() {}

  @Override
  public void stop() {
    if (closing) {
      destroy();
    }
  }

  @Override
  public void destroy() {
    if (drained.compareAndSet(false, true)) {
      ShutdownReport report = system.shutdown(deadline);
      if (!report.isClean()) {
        log.warn(
            "{} did not drain cleanly (understudy.shutdown-timeout is {}): {}",
            system,
            deadline,
            report);
      }
    }
  }
}
