package dev.understudy.testkit;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorSystem;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.DynamicTestInvocationContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolutionException;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.opentest4j.TestAbortedException;

/**
 * Gives each JUnit Jupiter test a {@link TestKit} and {@linkplain TestKit#close closes} it
 * afterwards, which fails the test on an unexpected failure, dead letter or leaked thread.
 *
 * <p>A test and its {@code BeforeEach} and {@code AfterEach} methods share one kit, through
 * parameters of type {@link TestKit}, {@link Simulation}, {@link ActorSystem} and {@link Probe};
 * each probe is new. The kit is a simulation if the test is a {@link SimulatedTest} or has a {@code
 * Simulation} parameter, and is threaded otherwise.
 *
 * <p>If the extension is registered several times, as by a superclass and a field, there is still
 * one kit. It gets the settings of each, in JUnit's order of registration, so the innermost wins.
 */
public final class TestKitExtension
    implements ParameterResolver, InvocationInterceptor, BeforeEachCallback, AfterEachCallback {
  private static final ExtensionContext.Namespace NAMESPACE =
      ExtensionContext.Namespace.create(TestKitExtension.class);
  private static final String SEED = "seed";
  private static final String KIT = "kit";
  private static final Set<Class<?>> SUPPLIED =
      Set.of(TestKit.class, Simulation.class, ActorSystem.class, Probe.class);

  /** The instances that are registered for one test, outermost first. */
  private record Registered(List<TestKitExtension> extensions) {}

  private final Consumer<ActorSystem.Builder> settings;

  /** Creates the extension for systems with the default settings, as {@code ExtendWith} does. */
  public TestKitExtension() {
    this(builder -> {});
  }

  /** Creates the extension, for a {@code RegisterExtension} field, with changes to the settings. */
  public TestKitExtension(Consumer<ActorSystem.Builder> settings) {
    this.settings = checkNotNull(settings, "settings must not be null");
  }

  static void useSeed(ExtensionContext context, long seed) {
    context.getStore(NAMESPACE).put(SEED, seed);
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    List<TestKitExtension> extensions = new ArrayList<>(registered(context));
    extensions.add(this);
    context.getStore(NAMESPACE).put(Registered.class, new Registered(extensions));
  }

  private static List<TestKitExtension> registered(ExtensionContext context) {
    Registered all = context.getStore(NAMESPACE).get(Registered.class, Registered.class);
    return all == null ? List.of() : all.extensions;
  }

  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    return SUPPLIED.contains(parameter.getParameter().getType()) && isInCharge(context);
  }

  /** The first serves for all. Outside a test, any of them explains why it has no kit to give. */
  private boolean isInCharge(ExtensionContext context) {
    List<TestKitExtension> all = registered(context);
    return all.isEmpty() || all.get(0) == this;
  }

  @Override
  public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
    Class<?> type = parameter.getParameter().getType();
    if (context.getTestMethod().isEmpty()
        || !(parameter.getDeclaringExecutable() instanceof Method)) {
      throw new ParameterResolutionException(
          "each test has its own "
              + type.getSimpleName()
              + "; take it as a parameter of the test, or of a @BeforeEach method");
    }
    TestKit kit = existing(context);
    if (kit == null) {
      kit = create(context);
      context.getStore(NAMESPACE).put(KIT, kit);
    }
    if (kit instanceof Simulation simulation) {
      simulation.adopt();
    } else if (type == Simulation.class) {
      throw new ParameterResolutionException(
          "this test runs on real threads; mark it @SimulatedTest, or take a TestKit here");
    }
    return type == Probe.class ? kit.probe() : type == ActorSystem.class ? kit.system() : kit;
  }

  private static TestKit create(ExtensionContext context) {
    Consumer<ActorSystem.Builder> settings =
        builder -> registered(context).forEach(extension -> extension.settings.accept(builder));
    Long seed = context.getStore(NAMESPACE).get(SEED, Long.class);
    if (seed != null) {
      return Simulation.create(seed, settings);
    }
    return List.of(context.getRequiredTestMethod().getParameterTypes()).contains(Simulation.class)
        ? Simulation.create(Seeds.upTo(1).findFirst().orElseThrow(), settings)
        : TestKit.threaded(settings);
  }

  private static @Nullable TestKit existing(ExtensionContext context) {
    return context.getStore(NAMESPACE).get(KIT, TestKit.class);
  }

  @Override
  public void interceptBeforeEachMethod(
      Invocation<@Nullable Void> invocation,
      ReflectiveInvocationContext<Method> method,
      ExtensionContext context)
      throws Throwable {
    proceed(invocation, context);
  }

  @Override
  public void interceptTestMethod(
      Invocation<@Nullable Void> invocation,
      ReflectiveInvocationContext<Method> method,
      ExtensionContext context)
      throws Throwable {
    proceed(invocation, context);
  }

  @Override
  public void interceptTestTemplateMethod(
      Invocation<@Nullable Void> invocation,
      ReflectiveInvocationContext<Method> method,
      ExtensionContext context)
      throws Throwable {
    proceed(invocation, context);
  }

  @Override
  public void interceptDynamicTest(
      Invocation<@Nullable Void> invocation,
      DynamicTestInvocationContext test,
      ExtensionContext context)
      throws Throwable {
    proceed(invocation, context);
  }

  @Override
  public void interceptAfterEachMethod(
      Invocation<@Nullable Void> invocation,
      ReflectiveInvocationContext<Method> method,
      ExtensionContext context)
      throws Throwable {
    proceed(invocation, context);
  }

  /** JUnit may give each method a thread of its own, in order to time it out. */
  private void proceed(Invocation<@Nullable Void> invocation, ExtensionContext context)
      throws Throwable {
    if (!(existing(context) instanceof Simulation simulation) || !isInCharge(context)) {
      invocation.proceed();
      return;
    }
    simulation.adopt();
    try {
      invocation.proceed();
    } catch (TestAbortedException e) {
      throw e;
    } catch (Exception | Error e) {
      throw Seeds.blame(simulation.seed(), e);
    }
  }

  @Override
  public void afterEach(ExtensionContext context) {
    TestKit kit = context.getStore(NAMESPACE).remove(KIT, TestKit.class);
    try {
      if (kit != null) {
        kit.close();
      }
    } catch (RuntimeException | AssertionError e) {
      if (kit instanceof Simulation simulation) {
        throw Seeds.blame(simulation.seed(), e);
      }
      throw e;
    }
  }
}
