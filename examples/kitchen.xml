<?xml version="1.0" encoding="UTF-8"?>
<Project xmlns="http://schemas.microsoft.com/project">
 <SaveVersion>14</SaveVersion><Name>Kitchen</Name><ScheduleFromStart>1</ScheduleFromStart><StartDate>2027-03-01T08:00:00</StartDate><CalendarUID>1</CalendarUID><MinutesPerDay>480</MinutesPerDay>
 <Calendars>
  <Calendar><UID>1</UID><Name>Standard</Name><IsBaseCalendar>1</IsBaseCalendar><BaseCalendarUID>-1</BaseCalendarUID><WeekDays>
  <WeekDay><DayType>1</DayType><DayWorking>0</DayWorking></WeekDay>
  <WeekDay><DayType>2</DayType><DayWorking>1</DayWorking><WorkingTimes><WorkingTime><FromTime>08:00:00</FromTime><ToTime>12:00:00</ToTime></WorkingTime><WorkingTime><FromTime>13:00:00</FromTime><ToTime>17:00:00</ToTime></WorkingTime></WorkingTimes></WeekDay>
  <WeekDay><DayType>3</DayType><DayWorking>1</DayWorking><WorkingTimes><WorkingTime><FromTime>08:00:00</FromTime><ToTime>12:00:00</ToTime></WorkingTime><WorkingTime><FromTime>13:00:00</FromTime><ToTime>17:00:00</ToTime></WorkingTime></WorkingTimes></WeekDay>
  <WeekDay><DayType>4</DayType><DayWorking>1</DayWorking><WorkingTimes><WorkingTime><FromTime>08:00:00</FromTime><ToTime>12:00:00</ToTime></WorkingTime><WorkingTime><FromTime>13:00:00</FromTime><ToTime>17:00:00</ToTime></WorkingTime></WorkingTimes></WeekDay>
  <WeekDay><DayType>5</DayType><DayWorking>1</DayWorking><WorkingTimes><WorkingTime><FromTime>08:00:00</FromTime><ToTime>12:00:00</ToTime></WorkingTime><WorkingTime><FromTime>13:00:00</FromTime><ToTime>17:00:00</ToTime></WorkingTime></WorkingTimes></WeekDay>
  <WeekDay><DayType>6</DayType><DayWorking>1</DayWorking><WorkingTimes><WorkingTime><FromTime>08:00:00</FromTime><ToTime>12:00:00</ToTime></WorkingTime><WorkingTime><FromTime>13:00:00</FromTime><ToTime>17:00:00</ToTime></WorkingTime></WorkingTimes></WeekDay>
  <WeekDay><DayType>7</DayType><DayWorking>0</DayWorking></WeekDay></WeekDays><Exceptions>
  <Exception><TimePeriod><FromDate>2027-03-26T00:00:00</FromDate><ToDate>2027-03-29T23:59:00</ToDate></TimePeriod><Name>Easter</Name><Type>1</Type><DayWorking>0</DayWorking></Exception></Exceptions></Calendar>
  <Calendar><UID>2</UID><Name>Electrician</Name><IsBaseCalendar>0</IsBaseCalendar><BaseCalendarUID>1</BaseCalendarUID><Exceptions>
  <Exception><TimePeriod><FromDate>2027-03-11T00:00:00</FromDate><ToDate>2027-03-12T23:59:00</ToDate></TimePeriod><Name>Course</Name><Type>1</Type><DayWorking>0</DayWorking></Exception></Exceptions></Calendar>
 </Calendars>
 <Tasks>
  <Task><UID>1</UID><ID>1</ID><Name>Strip out</Name><Manual>0</Manual><OutlineLevel>1</OutlineLevel><Start>2027-03-01T08:00:00</Start><Finish>2027-03-04T17:00:00</Finish><Summary>1</Summary></Task>
  <Task><UID>2</UID><ID>2</ID><Name>Disconnect services</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-01T08:00:00</Start><Finish>2027-03-01T17:00:00</Finish><Duration>PT8H0M0S</Duration><DurationFormat>7</DurationFormat></Task>
  <Task><UID>3</UID><ID>3</ID><Name>Remove old units</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-02T08:00:00</Start><Finish>2027-03-03T17:00:00</Finish><Duration>PT16H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>2</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>4</UID><ID>4</ID><Name>Take up the floor</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-02T08:00:00</Start><Finish>2027-03-03T17:00:00</Finish><Duration>PT16H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>2</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>5</UID><ID>5</ID><Name>Knock through to the pantry</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-02T08:00:00</Start><Finish>2027-03-04T17:00:00</Finish><Duration>PT24H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>2</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>6</UID><ID>6</ID><Name>First fix</Name><Manual>0</Manual><OutlineLevel>1</OutlineLevel><Start>2027-03-02T08:00:00</Start><Finish>2027-03-10T17:00:00</Finish><Summary>1</Summary></Task>
  <Task><UID>7</UID><ID>7</ID><Name>Run cables</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-04T08:00:00</Start><Finish>2027-03-08T17:00:00</Finish><Duration>PT24H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>3</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>8</UID><ID>8</ID><Name>New consumer unit</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-02T08:00:00</Start><Finish>2027-03-03T17:00:00</Finish><Duration>PT16H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>2</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>9</UID><ID>9</ID><Name>Move pipes</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-04T08:00:00</Start><Finish>2027-03-08T17:00:00</Finish><Duration>PT24H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>4</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>10</UID><ID>10</ID><Name>Lay underfloor heating</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-04T08:00:00</Start><Finish>2027-03-05T17:00:00</Finish><Duration>PT16H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>4</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>11</UID><ID>11</ID><Name>Plaster</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-09T08:00:00</Start><Finish>2027-03-10T17:00:00</Finish><Duration>PT16H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>5</PredecessorUID><Type>1</Type></PredecessorLink><PredecessorLink><PredecessorUID>7</PredecessorUID><Type>1</Type></PredecessorLink><PredecessorLink><PredecessorUID>9</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>12</UID><ID>12</ID><Name>Screed</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-09T08:00:00</Start><Finish>2027-03-09T17:00:00</Finish><Duration>PT8H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>9</PredecessorUID><Type>1</Type></PredecessorLink><PredecessorLink><PredecessorUID>10</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>13</UID><ID>13</ID><Name>Fit</Name><Manual>0</Manual><OutlineLevel>1</OutlineLevel><Start>2027-03-11T08:00:00</Start><Finish>2027-03-25T17:00:00</Finish><Summary>1</Summary></Task>
  <Task><UID>14</UID><ID>14</ID><Name>Units delivered</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-15T08:00:00</Start><Finish>2027-03-15T08:00:00</Finish><Duration>PT0H0M0S</Duration><DurationFormat>7</DurationFormat><Milestone>1</Milestone><ConstraintType>4</ConstraintType><ConstraintDate>2027-03-15T08:00:00</ConstraintDate></Task>
  <Task><UID>15</UID><ID>15</ID><Name>Tile the floor</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-12T08:00:00</Start><Finish>2027-03-16T17:00:00</Finish><Duration>PT24H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>12</PredecessorUID><Type>1</Type><LinkLag>9600</LinkLag><LagFormat>7</LagFormat></PredecessorLink></Task>
  <Task><UID>16</UID><ID>16</ID><Name>Paint</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-12T08:00:00</Start><Finish>2027-03-15T17:00:00</Finish><Duration>PT16H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>11</PredecessorUID><Type>1</Type><LinkLag>4800</LinkLag><LagFormat>7</LagFormat></PredecessorLink></Task>
  <Task><UID>17</UID><ID>17</ID><Name>Fit units</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-17T08:00:00</Start><Finish>2027-03-22T17:00:00</Finish><Duration>PT32H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>14</PredecessorUID><Type>1</Type></PredecessorLink><PredecessorLink><PredecessorUID>15</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>18</UID><ID>18</ID><Name>Hang the pantry door</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-11T08:00:00</Start><Finish>2027-03-11T17:00:00</Finish><Duration>PT8H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>11</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>19</UID><ID>19</ID><Name>Fit worktops</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-23T08:00:00</Start><Finish>2027-03-24T17:00:00</Finish><Duration>PT16H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>17</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>20</UID><ID>20</ID><Name>Connect sink and dishwasher</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-25T08:00:00</Start><Finish>2027-03-25T17:00:00</Finish><Duration>PT8H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>19</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>21</UID><ID>21</ID><Name>Connect oven and lights</Name><Manual>0</Manual><OutlineLevel>2</OutlineLevel><Start>2027-03-23T08:00:00</Start><Finish>2027-03-24T17:00:00</Finish><Duration>PT16H0M0S</Duration><DurationFormat>7</DurationFormat><PredecessorLink><PredecessorUID>8</PredecessorUID><Type>1</Type></PredecessorLink><PredecessorLink><PredecessorUID>16</PredecessorUID><Type>1</Type></PredecessorLink><PredecessorLink><PredecessorUID>17</PredecessorUID><Type>1</Type></PredecessorLink></Task>
  <Task><UID>22</UID><ID>22</ID><Name>Hand over</Name><Manual>0</Manual><OutlineLevel>1</OutlineLevel><Start>2027-03-25T17:00:00</Start><Finish>2027-03-25T17:00:00</Finish><Duration>PT0H0M0S</Duration><DurationFormat>7</DurationFormat><Milestone>1</Milestone><PredecessorLink><PredecessorUID>13</PredecessorUID><Type>1</Type></PredecessorLink></Task>
 </Tasks>
 <Resources>
  <Resource><UID>1</UID><ID>1</ID><Name>Labourer</Name><Type>1</Type><MaxUnits>1</MaxUnits></Resource>
  <Resource><UID>2</UID><ID>2</ID><Name>Electrician</Name><Type>1</Type><MaxUnits>1</MaxUnits><CalendarUID>2</CalendarUID></Resource>
  <Resource><UID>3</UID><ID>3</ID><Name>Plumber</Name><Type>1</Type><MaxUnits>1</MaxUnits></Resource>
  <Resource><UID>4</UID><ID>4</ID><Name>Joiner</Name><Type>1</Type><MaxUnits>1</MaxUnits></Resource>
  <Resource><UID>5</UID><ID>5</ID><Name>Decorator</Name><Type>1</Type><MaxUnits>1</MaxUnits></Resource>
 </Resources>
 <Assignments>
  <Assignment><UID>1</UID><TaskUID>2</TaskUID><ResourceUID>2</ResourceUID><Units>1</Units><Work>PT8H0M0S</Work></Assignment>
  <Assignment><UID>2</UID><TaskUID>2</TaskUID><ResourceUID>3</ResourceUID><Units>1</Units><Work>PT8H0M0S</Work></Assignment>
  <Assignment><UID>3</UID><TaskUID>3</TaskUID><ResourceUID>1</ResourceUID><Units>1</Units><Work>PT16H0M0S</Work></Assignment>
  <Assignment><UID>4</UID><TaskUID>4</TaskUID><ResourceUID>1</ResourceUID><Units>1</Units><Work>PT16H0M0S</Work></Assignment>
  <Assignment><UID>5</UID><TaskUID>5</TaskUID><ResourceUID>1</ResourceUID><Units>1</Units><Work>PT24H0M0S</Work></Assignment>
  <Assignment><UID>6</UID><TaskUID>5</TaskUID><ResourceUID>4</ResourceUID><Units>1</Units><Work>PT24H0M0S</Work></Assignment>
  <Assignment><UID>7</UID><TaskUID>7</TaskUID><ResourceUID>2</ResourceUID><Units>1</Units><Work>PT24H0M0S</Work></Assignment>
  <Assignment><UID>8</UID><TaskUID>8</TaskUID><ResourceUID>2</ResourceUID><Units>1</Units><Work>PT16H0M0S</Work></Assignment>
  <Assignment><UID>9</UID><TaskUID>9</TaskUID><ResourceUID>3</ResourceUID><Units>1</Units><Work>PT24H0M0S</Work></Assignment>
  <Assignment><UID>10</UID><TaskUID>10</TaskUID><ResourceUID>2</ResourceUID><Units>1</Units><Work>PT16H0M0S</Work></Assignment>
  <Assignment><UID>11</UID><TaskUID>10</TaskUID><ResourceUID>3</ResourceUID><Units>1</Units><Work>PT16H0M0S</Work></Assignment>
  <Assignment><UID>12</UID><TaskUID>11</TaskUID><ResourceUID>5</ResourceUID><Units>1</Units><Work>PT16H0M0S</Work></Assignment>
  <Assignment><UID>13</UID><TaskUID>12</TaskUID><ResourceUID>1</ResourceUID><Units>1</Units><Work>PT8H0M0S</Work></Assignment>
  <Assignment><UID>14</UID><TaskUID>15</TaskUID><ResourceUID>5</ResourceUID><Units>1</Units><Work>PT24H0M0S</Work></Assignment>
  <Assignment><UID>15</UID><TaskUID>16</TaskUID><ResourceUID>5</ResourceUID><Units>1</Units><Work>PT16H0M0S</Work></Assignment>
  <Assignment><UID>16</UID><TaskUID>17</TaskUID><ResourceUID>4</ResourceUID><Units>1</Units><Work>PT32H0M0S</Work></Assignment>
  <Assignment><UID>17</UID><TaskUID>18</TaskUID><ResourceUID>4</ResourceUID><Units>1</Units><Work>PT8H0M0S</Work></Assignment>
  <Assignment><UID>18</UID><TaskUID>19</TaskUID><ResourceUID>4</ResourceUID><Units>1</Units><Work>PT16H0M0S</Work></Assignment>
  <Assignment><UID>19</UID><TaskUID>20</TaskUID><ResourceUID>3</ResourceUID><Units>1</Units><Work>PT8H0M0S</Work></Assignment>
  <Assignment><UID>20</UID><TaskUID>21</TaskUID><ResourceUID>2</ResourceUID><Units>1</Units><Work>PT16H0M0S</Work></Assignment>
 </Assignments>
</Project>
