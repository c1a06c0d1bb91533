package dev.understudy.spi;

import static com.google.common.base.Preconditions.checkNotNull;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Lets modules find the internals behind public types, which register themselves as they load. */
public final class Bridge {
  private static final Map<Class<?>, Function<Object, Subtree>> FACADES = new ConcurrentHashMap<>();
  private static volatile @Nullable Kernel kernel;

  private Bridge() {}

  /** Called by the actor package. */
  public static void install(Kernel implementation) {
    kernel = implementation;
  }

  /** Returns the kernel. The caller holds a system or a builder, so it has been installed. */
  public static Kernel kernel() {
    return checkNotNull(kernel);
  }

  /** Tells how to find the subtree behind objects of exactly this class. */
  public static <T> void register(Class<T> type, Function<T, Subtree> unwrap) {
    FACADES.put(type, facade -> unwrap.apply(type.cast(facade)));
  }

  /** Returns the subtree behind a registered facade, or else the object itself. */
  public static Object unwrap(Object facade) {
    Function<Object, Subtree> unwrap = FACADES.get(facade.getClass());
    return unwrap == null ? facade : unwrap.apply(facade);
  }
}
