package dev.understudy.spring;

import static dev.understudy.spring.UnderstudyProperties.set;

import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Store;
import javax.sql.DataSource;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.sql.init.dependency.DependsOnDatabaseInitialization;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;
import org.springframework.util.ClassUtils;

/** Opens the durable store when a bean needs it, and hosts the {@link DurableSpec} beans. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(Durable.class)
final class DurableConfiguration {
  @Bean
  @Lazy
  @ConditionalOnMissingBean
  @DependsOnDatabaseInitialization // Flyway refuses a schema in which somebody was before it
  Durable understudyDurable(
      ObjectProvider<ActorSystem> systems,
      ObjectProvider<Store> stores,
      ObjectProvider<DataSource> sources,
      UnderstudyProperties properties) {
    Store own = stores.getIfAvailable();
    Durable.Builder builder = own == null ? onApplicationsDatabase(sources) : Durable.builder(own);
    UnderstudyProperties.Durable settings = properties.durable();
    set("durable.lease", settings.lease(), builder::lease);
    set("durable.poll-period", settings.pollPeriod(), builder::pollPeriod);
    set("durable.retention", settings.retention(), builder::retention);
    set("durable.schema", settings.schema(), builder::schema);
    return builder.open(UnderstudyAutoConfiguration.single(systems, "the Durable bean"));
  }

  private static Durable.Builder onApplicationsDatabase(ObjectProvider<DataSource> sources) {
    DataSource source =
        sources.getIfUnique(
            () -> {
              throw new IllegalStateException(
                  "durable actors need one DataSource bean for PostgreSQL, or a primary one, or a"
                      + " bean of the type dev.understudy.durable.Store");
            });
    if (!ClassUtils.isPresent("org.springframework.jdbc.datasource.DataSourceUtils", null)) {
      return Durable.builder(Store.postgres(source));
    }
    JdbcTransactions transactions = new JdbcTransactions(source);
    return Durable.builder(Store.postgres(transactions.source()))
        .joinTransactions(transactions::current);
  }

  /** Stored mail arrives at once, so hosting waits until all beans are there. */
  @Bean
  SmartInitializingSingleton understudyDurableHost(ListableBeanFactory beans) {
    return () -> {
      for (String name : beans.getBeanNamesForType(DurableSpec.class)) {
        beans.getBean(Durable.class).host(beans.getBean(name, DurableSpec.class));
      }
    };
  }
}
