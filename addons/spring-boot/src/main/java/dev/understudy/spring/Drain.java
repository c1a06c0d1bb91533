package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.ShutdownReport;
import dev.understudy.pool.WorkerPool;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.DestructionAwareBeanPostProcessor;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ApplicationContextEvent;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.context.event.SmartApplicationListener;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.core.PriorityOrdered;

/**
 * Drains the systems and supervisors that a context owns, within one deadline, when it goes down.
 * It owns the beans that Spring would close: its own singletons, unless their destroy method is
 * empty. A parent's beans never pass through here.
 *
 * <p>A close drains in a lifecycle phase. Spring also stops its lifecycle beans to pause a context,
 * and starts them again; a closed mailbox cannot be reopened, so such a stop does nothing. A failed
 * start has neither event nor phases, and drains before the first bean is destroyed.
 */
final class Drain
    implements SmartLifecycle,
        SmartApplicationListener,
        DestructionAwareBeanPostProcessor,
        PriorityOrdered {
  /**
   * Higher phases stop first. This is below web servers, message listeners and task schedulers,
   * which send to actors, and above connection factories, which actors use.
   */
  private static final int PHASE = Integer.MAX_VALUE / 2 - 1024;

  private static final Logger log = LoggerFactory.getLogger(Drain.class);

  private final ConfigurableApplicationContext context;
  private final Duration timeout;
  private final Feeders feeders = new Feeders();
  private final Deque<Object> newestFirst = new ConcurrentLinkedDeque<>();
  private final AtomicBoolean drained = new AtomicBoolean();
  private volatile boolean started;
  private volatile boolean closing;

  Drain(ConfigurableApplicationContext context, Duration timeout) {
    this.context = context;
    this.timeout = timeout;
  }

  private boolean isOwned(String name) {
    ConfigurableListableBeanFactory beans = context.getBeanFactory();
    if (!beans.containsBeanDefinition(name)) {
      return false;
    }
    BeanDefinition definition = beans.getMergedBeanDefinition(name);
    return definition.isSingleton() && !"".equals(definition.getDestroyMethodName());
  }

  private static boolean isTree(Object bean) {
    return bean instanceof ActorSystem || bean instanceof Supervisor || bean instanceof WorkerPool;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if ((isTree(bean) || Feeders.isExecutor(bean)) && isOwned(name)) {
      if (Feeders.isExecutor(bean)) {
        feeders.add(bean);
      }
      if (bean instanceof Supervisor supervisor) {
        supervisor.setStopDeadline(timeout);
      }
      if (isTree(bean)) {
        newestFirst.push(bean);
      }
    }
    return bean;
  }

  @Override
  public boolean requiresDestruction(Object bean) {
    // Spring asks without the name, and asks again for each bean of a request's scope.
    return !started || isTree(bean);
  }

  @Override
  public void postProcessBeforeDestruction(Object bean, String name) {
    // While the context runs, one bean that is destroyed is no reason to end the others.
    if (!drained.get() && isOwned(name) && isDestroyingAllBeans()) {
      drain();
    } else if (bean instanceof ActorSystem system && newestFirst.remove(bean)) {
      shutDown(system, timeout);
    }
  }

  /** Nothing else tells of a start that has failed, which it may even after its last event. */
  private static boolean isDestroyingAllBeans() {
    String context = AbstractApplicationContext.class.getName();
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames.anyMatch(
                    frame ->
                        frame.getMethodName().equals("destroyBeans")
                            && frame.getClassName().equals(context)));
  }

  @Override
  public boolean supportsEventType(Class<? extends ApplicationEvent> type) {
    return type == ContextRefreshedEvent.class || type == ContextClosedEvent.class;
  }

  @Override
  public void onApplicationEvent(ApplicationEvent event) {
    // The events of child contexts come here too.
    if (((ApplicationContextEvent) event).getApplicationContext().equals(context)) {
      closing |= event instanceof ContextClosedEvent;
      started |= event instanceof ContextRefreshedEvent;
    }
  }

  @Override
  public boolean supportsAsyncExecution() {
    return false;
  }

  /** Among the first post-processors, so that it sees the beans which later ones need. */
  @Override
  public int getOrder() {
    return LOWEST_PRECEDENCE;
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
      drain();
    }
  }

  private void drain() {
    if (!drained.compareAndSet(false, true)) {
      return;
    }
    Duration used = feeders.awaitTasks(timeout.dividedBy(2));
    long began = System.nanoTime() - used.toNanos();
    newestFirst.forEach(tree -> stop(tree, timeLeft(began)));
    // Last, since the actors may have used them. Spring's own close would have no deadline.
    for (Object tree : newestFirst) {
      if (tree instanceof WorkerPool pool) {
        pool.shutdown(timeLeft(began));
        pool.close();
      }
    }
  }

  private Duration timeLeft(long began) {
    Duration left = timeout.minusNanos(System.nanoTime() - began);
    return left.isNegative() ? Duration.ZERO : left;
  }

  private void stop(Object tree, Duration deadline) {
    if (tree instanceof ActorSystem system) {
      shutDown(system, deadline);
    } else if (tree instanceof Supervisor supervisor
        && !newestFirst.contains(supervisor.system())) {
      supervisor.stop(deadline);
      supervisor.close();
    }
  }

  private void shutDown(ActorSystem system, Duration deadline) {
    ShutdownReport report = system.shutdown(deadline);
    if (!report.isClean()) {
      log.warn(
          "{} did not drain cleanly (understudy.shutdown-timeout is {}): {}",
          system,
          timeout,
          report);
    }
  }
}
