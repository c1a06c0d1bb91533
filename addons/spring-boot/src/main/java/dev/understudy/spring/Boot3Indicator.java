package dev.understudy.spring;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.Map;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartFactoryBean;
import org.springframework.util.ClassUtils;

/** Makes Boot 3's health indicator by reflection, since the jar is compiled against Boot 4. */
final class Boot3Indicator implements SmartFactoryBean<Object> {
  static final String PACKAGE = "org.springframework.boot.actuate.health.";

  // Spring builds a factory early to learn its type, too early to ask for the supervisor.
  private final ListableBeanFactory beans;

  Boot3Indicator(ListableBeanFactory beans) {
    this.beans = beans;
  }

  private static Class<?> type(String name) {
    return ClassUtils.resolveClassName(PACKAGE + name, Boot3Indicator.class.getClassLoader());
  }

  @Override
  public Class<?> getObjectType() {
    return type("HealthIndicator");
  }

  /** It has to be listening by the time that a root gives up. */
  @Override
  public boolean isEagerInit() {
    return true;
  }

  @Override
  public Object getObject() {
    RootHealth health = new RootHealth(beans);
    InvocationHandler handler =
        (proxy, method, arguments) -> {
          if (method.isDefault()) {
            return InvocationHandler.invokeDefault(proxy, method, arguments);
          }
          return switch (method.getName()) {
            case "health" -> convert(health.read());
            case "equals" -> proxy == arguments[0];
            default -> method.invoke(health, arguments);
          };
        };
    Class<?> indicator = getObjectType();
    return Proxy.newProxyInstance(indicator.getClassLoader(), new Class<?>[] {indicator}, handler);
  }

  private static Object convert(RootHealth.Reading reading) throws ReflectiveOperationException {
    Object builder =
        type("Health").getMethod("status", String.class).invoke(null, reading.status());
    builder.getClass().getMethod("withDetails", Map.class).invoke(builder, reading.details());
    return builder.getClass().getMethod("build").invoke(builder);
  }
}
