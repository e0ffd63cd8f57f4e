from django.urls import include, path
from rest_framework.routers import SimpleRouter

from reltrack.problems import api, forms, views
from reltrack.problems.models import Comment
from reltrack.programs.urls import editing_routes
from reltrack.programs.views import editing

router = SimpleRouter()
router.register("problems", api.ProblemViewSet, basename="api-problem")
router.register("comments", api.CommentViewSet, basename="api-comment")

urlpatterns = [
    path("problems/", views.my_problems, name="my-problems"),
    path("products/<int:pk>/problems/", views.problems_page, name="product-problems"),
    path("products/<int:pk>/problems/state/", views.problems_state, name="product-problems-state"),
    path("products/<int:pk>/problems/assign/", views.assign_page, name="product-assign-modes"),
    *editing_routes(forms.ProblemForm, "products/<int:pk>/problems/new/"),
    path("problems/<int:pk>/", views.problem_page, name="problem"),
    path("problems/<int:pk>/merge/", editing.edit, {"form_class": forms.MergeForm}, name="problem-merge"),
    path("comments/<int:pk>/delete/", editing.delete, {"model": Comment}, name="comment-delete"),
    path("comments/<int:pk>/restore/", editing.restore, {"model": Comment}, name="comment-restore"),
    path("api/v1/products/<int:pk>/projection/", api.ProjectionView.as_view(), name="api-product-projection"),
    path("api/v1/products/<int:pk>/assign-mode/", api.AssignView.as_view(), name="api-product-assign-mode"),
    path("api/v1/", include(router.urls)),
]
