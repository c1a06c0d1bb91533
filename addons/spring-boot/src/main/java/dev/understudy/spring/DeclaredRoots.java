package dev.understudy.spring;

import static dev.understudy.spring.UnderstudyAutoConfiguration.ROOT;

import dev.understudy.supervisor.Supervisor;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.util.ReflectionUtils;

/**
 * Withdraws the default root in favour of one that the application has declared under any name. A
 * supervisor bean is a root unless it is made from another. The default stays if some bean asks for
 * it by name.
 */
final class DeclaredRoots implements BeanFactoryPostProcessor {
  @Override
  public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
    // Looking for the type is also what resolves each definition's factory method.
    List<String> roots =
        Stream.of(
                BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
                    beans, Supervisor.class, false, false))
            .filter(name -> !name.equals(ROOT) && isRoot(factoryMethod(beans, name)))
            .toList();
    Method ofDefault = factoryMethod(beans, ROOT);
    if (roots.isEmpty()
        || ofDefault == null
        || ofDefault.getDeclaringClass() != SystemConfiguration.class
        || Stream.of(beans.getBeanDefinitionNames()).anyMatch(name -> asksByName(beans, name))) {
      return;
    }
    ((BeanDefinitionRegistry) beans).removeBeanDefinition(ROOT);
    if (roots.size() == 1) {
      beans.registerAlias(roots.get(0), ROOT);
    }
  }

  private static boolean isRoot(@Nullable Method factory) {
    return factory == null || !List.of(factory.getParameterTypes()).contains(Supervisor.class);
  }

  private static @Nullable Method factoryMethod(
      ConfigurableListableBeanFactory beans, String name) {
    BeanDefinition definition =
        beans.containsBeanDefinition(name) ? beans.getMergedBeanDefinition(name) : null;
    return definition instanceof RootBeanDefinition merged
        ? merged.getResolvedFactoryMethod()
        : null;
  }

  private static boolean asksByName(ConfigurableListableBeanFactory beans, String bean) {
    try {
      Class<?> type = beans.getType(bean, false);
      List<Executable> injectors = new ArrayList<>();
      Stream.ofNullable(factoryMethod(beans, bean)).forEach(injectors::add);
      List<Boolean> fields = new ArrayList<>();
      if (type != null) {
        injectors.addAll(List.of(type.getDeclaredConstructors()));
        ReflectionUtils.doWithFields(
            type,
            field -> fields.add(names(field, field.getName())),
            field -> field.getType() == Supervisor.class);
      }
      return fields.contains(true)
          || injectors.stream()
              .flatMap(injector -> Arrays.stream(injector.getParameters()))
              .anyMatch(parameter -> names(parameter, parameter.getName()));
    } catch (LinkageError | IllegalStateException notLoadable) {
      // Spring could not inject into such a class either.
      return false;
    }
  }

  /** By its own name, or by a qualifier such as {@code @Qualifier} or {@code @Resource}. */
  private static boolean names(AnnotatedElement point, String name) {
    return name.equals(ROOT)
        || MergedAnnotations.from(point).stream()
            .anyMatch(annotation -> annotation.asMap().containsValue(ROOT));
  }
}
