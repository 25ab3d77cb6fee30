from django.urls import path

from exchange.publication.views import announcements, calendar, front, indices, live, results

urlpatterns = [
    path("", front.Front.as_view(), name="front"),
    path("results", results.DayResults.as_view(), name="results"),
    path("results/<str:day>", results.DayResults.as_view(), name="results-day"),
    path("results/<str:day>/<str:code>/<int:number>", results.AuctionPage.as_view(), name="auction"),
    path("indices", indices.Indices.as_view(), name="indices"),
    path("indices/<str:name>", indices.IndexHistory.as_view(), name="index"),
    path("live", live.Live.as_view(), name="live"),
    path("live/<str:code>", live.Live.as_view(), name="live-instrument"),
    path("live/<str:code>/trades", live.Reports.as_view(), name="trade-reports"),
    path("public-feed", live.FeedControl.as_view(), name="feed-control"),
    path("calendar", calendar.MonthPage.as_view(), name="public-calendar"),
    path("calendar/<int:year>/<int:month>", calendar.MonthPage.as_view(), name="public-calendar-month"),
    path("calendar.ics", calendar.ICalendar.as_view(), name="ical"),
    path("announcements", announcements.Announcements.as_view(), name="public-announcements"),
    path("announcements/<int:number>", announcements.AnnouncementPage.as_view(), name="public-announcement"),
    path("announcements.atom", announcements.AnnouncementsFeed.as_view(), name="announcements-feed"),
]
