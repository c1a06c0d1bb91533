package dev.understudy.pool.map;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Set;
import java.util.stream.BaseStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Wraps a stream, and those derived from it, to say when elements will be pulled from it one at a
 * time. Whatever a source pushes in one step is then buffered, and the JDK does not tell it so.
 */
final class PullWatch implements InvocationHandler {
  private static final Set<String> PULLING = Set.of("iterator", "spliterator", "parallel");

  private final Object stream;
  private final Runnable onPull;

  private PullWatch(Object stream, Runnable onPull) {
    this.stream = stream;
    this.onPull = onPull;
  }

  @SuppressWarnings("unchecked") // every call goes to the given stream
  static <R extends @Nullable Object> Stream<R> around(Stream<R> stream, Runnable onPull) {
    return (Stream<R>) wrap(Stream.class, stream, onPull);
  }

  private static Object wrap(Class<?> type, Object stream, Runnable onPull) {
    return Proxy.newProxyInstance(
        PullWatch.class.getClassLoader(), new Class<?>[] {type}, new PullWatch(stream, onPull));
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, @Nullable Object @Nullable [] values)
      throws Throwable {
    if (method.getName().equals("equals") && values != null) {
      return proxy == values[0];
    } else if (PULLING.contains(method.getName())) {
      onPull.run();
    }
    Object result;
    try {
      result = method.invoke(stream, values);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
    Class<?> type = method.getReturnType();
    if (result == stream) {
      return proxy;
    } else if (!BaseStream.class.isAssignableFrom(type)) {
      return result;
    }
    return wrap(
        type == BaseStream.class ? proxy.getClass().getInterfaces()[0] : type, result, onPull);
  }
}
