//! Online admission: questions about a task set that leave it unchanged.

use super::response::Goal;
use super::{ResponseMethod, Task, TaskSet};
use crate::meter::{Meter, Stop};
use crate::{Error, Options};

impl TaskSet {
    fn verdict(&self, meter: &mut Meter) -> Result<bool, Error> {
        Ok(self.sweep(ResponseMethod::Auto, Goal::Verdict, meter)?.schedulable().ok_or(Stop)?)
    }

    /// Whether every deadline is met. It stops at the first miss, so it can be much faster than
    /// [`TaskSet::analyze`].
    pub fn is_schedulable(&self, options: &Options) -> Result<bool, Error> {
        self.verdict(&mut Meter::new(options))
    }

    /// Whether every deadline, the new task's too, would be met with this task added.
    pub fn admits(&self, task: Task, options: &Options) -> Result<bool, Error> {
        let mut extended = self.clone();
        extended.add(task)?;
        extended.is_schedulable(options)
    }

    /// The largest wcet that one task may have with the set schedulable; `None` if not even 1.
    ///
    /// At a limit, the error's bound is the largest wcet that was proved to be schedulable.
    ///
    /// ```
    /// use fuzzy_congruences::{Options, realtime::{Task, TaskSet}};
    /// let mut set = TaskSet::default();
    /// set.add(Task::new(10, 3))?;
    /// let logger = set.add(Task::new(25, 5))?;
    /// assert_eq!(set.max_wcet(logger, &Options::new())?, Some(16));
    /// # Ok::<(), fuzzy_congruences::Error>(())
    /// ```
    pub fn max_wcet(&self, index: usize, options: &Options) -> Result<Option<i64>, Error> {
        self.check_index(index)?;
        let (mut trial, mut meter) = (self.clone(), Meter::new(options));
        let task = self.tasks[index];
        // No response time falls when a cost grows, so bisection is exact.
        let (mut fits, mut ceiling) = (0, task.period.min(task.deadline));
        while fits < ceiling {
            let wcet = ceiling - (ceiling - fits) / 2;
            trial.tasks[index].wcet = wcet;
            match trial.verdict(&mut meter) {
                Ok(true) => fits = wcet,
                Ok(false) => ceiling = wcet - 1,
                Err(Error::Limit { .. }) => {
                    return Err(Error::Limit { bound: (fits > 0).then(|| fits.into()) });
                }
                Err(other) => return Err(other),
            }
        }
        Ok((fits > 0).then_some(fits))
    }
}
